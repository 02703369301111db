import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { NeutralHome } from './neutral-home';

/** Compiles jobs/Lookups.java unless that is done, and returns the settings that put it on Spark's class paths. */
export function javaJobSettings({ folder }: NeutralHome): Record<string, string> {
  const classes = join(folder, 'classes');
  if (!existsSync(classes)) {
    const javac = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'javac') : 'javac';
    const jars = join(folder, 'pyspark', 'jars', '*');
    const args = ['-proc:none', '-cp', jars, '-d', classes, join(folder, 'Lookups.java')];
    const { status, error, stderr } = spawnSync(javac, args, { encoding: 'utf8' });
    if (error)
      throw new Error(`This scenario needs a JDK, and ${javac} did not run. Install one, or set JAVA_HOME.`);
    if (status !== 0) throw new Error(`Lookups.java did not compile: ${stderr}`);
  }
  return { 'spark.driver.extraClassPath': classes, 'spark.executor.extraClassPath': classes };
}
