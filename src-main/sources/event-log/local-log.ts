import { readdir } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { writesEventLog, type SparkSettings } from '../../model/run/spark-settings';

const DEFAULT_FOLDER = '/tmp/spark-events';

/** Hadoop's `file:` addresses are not percent-encoded. */
export function localFolder(settings: SparkSettings): string | undefined {
  if (!writesEventLog(settings)) return undefined;
  const folder = (settings['spark.eventLog.dir'] ?? DEFAULT_FOLDER).replace(
    /^file:(?:\/\/(?=\/))?(?:\/(?=[a-z]:))?/i,
    '',
  );
  // On Windows, a path to another machine would have this one sign in there.
  return isAbsolute(folder) && !/^[\\/]{2}/.test(folder) ? folder : undefined;
}

const namesIn = (folder: string): Promise<string[]> => readdir(folder).catch(() => []);

/** What is named for the application in its `spark.eventLog.dir`, if that folder is on this machine. */
export async function localLogPaths(
  appId: string,
  settings: SparkSettings,
): Promise<{ paths: string[]; inProgress: boolean }> {
  const folder = localFolder(settings);
  if (folder === undefined) return { paths: [], inProgress: false };
  // Spark changes the punctuation and the case of an id to make a file name of it.
  const plain = (text: string): string => text.toLowerCase().replace(/[^a-z\d]/g, '_');
  const isOurs = (name: string): boolean =>
    `${plain(name.replace(/^eventlog_v2_/, ''))}_`.startsWith(`${plain(appId)}_`);
  const paths = (await namesIn(folder)).filter(isOurs).map((name) => join(folder, name));
  const markers = (await Promise.all(paths.map(namesIn))).flat();
  return { paths, inProgress: [...paths, ...markers].some((name) => name.endsWith('.inprogress')) };
}
