import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../base/folders';
import { sparkFolder } from './spark-install';

export interface NeutralHome {
  /** Holds Spark and a copy of jobs/. */
  folder: string;
  env: NodeJS.ProcessEnv;
}

/** What Spark records names its user and the folders that it ran from, so a run that is to be published runs from here. */
export function createNeutralHome(version: string): NeutralHome {
  const folder = scratchFolder();
  const sparkHome = join(folder, 'pyspark');
  mkdirSync(sparkHome);
  for (const entry of readdirSync(join(sparkFolder(version), 'pyspark')))
    symlinkSync(join(sparkFolder(version), 'pyspark', entry), join(sparkHome, entry));
  symlinkSync(join(sparkFolder(version), 'py4j'), join(folder, 'py4j'));
  cpSync(join(import.meta.dirname, 'jobs'), folder, { recursive: true });
  return { folder, env: { PYTHONPATH: folder, SPARK_HOME: sparkHome, SPARK_USER: 'spark' } };
}
