import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../src-main/model/base/errors';
import { CACHE } from '../base/folders';

export const SPARK_4 = '4.1.4';
export const SPARK_3 = '3.5.10';
export const PYTHON = process.env.PYSPARK_PYTHON ?? (process.platform === 'win32' ? 'python' : 'python3');

/** The folder that goes on PYTHONPATH. Spark's own home is `pyspark` inside it. */
export function sparkFolder(version: string): string {
  return join(CACHE, `pyspark-${version}`);
}

function output(command: string, args: string[]): { ok: boolean; text: string } {
  const { status, error, output: streams } = spawnSync(command, args, { encoding: 'utf8' });
  return { ok: status === 0, text: error?.message ?? streams.join('').trim() };
}

function checkRuntimes(): void {
  const java = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'java') : 'java';
  const javaMajor = Number(/version "(\d+)/.exec(output(java, ['-version']).text)?.[1]);
  if (javaMajor !== 17 && javaMajor !== 21) {
    throw new InputError(
      `Spark needs Java 17 or 21, and ${javaMajor ? `this is ${javaMajor}` : 'none was found'}. Install one (Debian: apt install openjdk-17-jre-headless), or set JAVA_HOME.`,
    );
  }
  if (!output(PYTHON, ['-c', 'import sys; sys.exit(sys.version_info < (3, 10))']).ok) {
    throw new InputError(`Spark needs Python 3.10 or later as ${PYTHON}. Install it, or set PYSPARK_PYTHON.`);
  }
}

/** Fetches PySpark unless it is cached. Throws an InputError with the remedy if Spark cannot be had. */
export function installSpark(version: string): void {
  checkRuntimes();
  if (existsSync(sparkFolder(version))) return;
  console.error(`Fetching Spark ${version} with pip into ${CACHE} (some 400 MB, once)…`);
  mkdirSync(CACHE, { recursive: true });
  const staging = mkdtempSync(join(CACHE, 'fetching-'));
  try {
    const pip = output(PYTHON, [
      '-m',
      'pip',
      'install',
      '--quiet',
      '--no-cache-dir',
      '--no-compile',
      '--target',
      join(staging, 'spark'),
      `pyspark==${version}`,
    ]);
    if (!pip.ok)
      throw new InputError(
        `pip could not fetch pyspark ${version}. Is pip installed, and the network up? It said: ${pip.text.slice(-400)}`,
      );
    renameSync(join(staging, 'spark'), sparkFolder(version));
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}
