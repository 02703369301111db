import { accessSync, constants, existsSync, readFileSync, statSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { InputError } from '../model/base/errors';
import type { SparkSettings } from '../model/run/spark-settings';
import type { Launch } from '../model/tuning/experiment';
import { readDefaultsFile } from '../sources/spark-conf/defaults-file';
import { optionIn, settingsIn } from './submit-line';

/** What can be known of a job before it is launched. */

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function launcherOf({ command: [name = ''], folder }: Launch): string {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new InputError(`The job's folder, ${folder}, does not exist.`);
  if (process.platform === 'win32')
    throw new InputError(
      'On Windows only a shell can run spark-submit, and Stokehold uses none. Use WSL, or add runs that you start yourself.',
    );
  const places = name.includes('/') ? [''] : (process.env.PATH ?? '').split(delimiter);
  const found = places.map((place) => resolve(folder, place, name)).find(isProgram);
  if (found === undefined)
    throw new InputError(`${name} was not found, or may not be run. Give its full path.`);
  return found;
}

export function sparkHomeOf(launch: Launch): string {
  return process.env.SPARK_HOME || dirname(dirname(launcherOf(launch)));
}

/** The command's settings, over those of the file that spark-submit would read. The job's code may yet set others. */
export function declaredSettings(launch: Launch): SparkSettings {
  const own = settingsIn(launch.command);
  const usual = join(process.env.SPARK_CONF_DIR || join(sparkHomeOf(launch), 'conf'), 'spark-defaults.conf');
  const path = resolve(launch.folder, optionIn(launch.command, '--properties-file') ?? usual);
  const text = existsSync(path) ? readFileSync(path, 'utf8').replace(/\r\n?/g, '\n') : '';
  return {
    ...Object.fromEntries(readDefaultsFile(text).entries.map(({ key, value }) => [key, value])),
    ...own,
  };
}

export const inClusterMode = (settings: SparkSettings): boolean =>
  settings['spark.submit.deployMode'] === 'cluster';
