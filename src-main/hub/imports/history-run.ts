import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Given } from '../../sources/event-log/files/survey';
import type { Connection } from '../../sources/spark-rest/http/connection';
import {
  downloadEventLogs,
  LogsRefusedError,
  type DownloadOptions,
} from '../../sources/spark-rest/services/event-log-download';
import { readHistoryRun } from '../../sources/spark-rest/services/history-reader';
import type { RunName } from '../../sources/spark-rest/services/types';
import { findInFiles, importWith, type Found, type RunFile } from './run-file';

export interface HistoryRun extends RunName {
  connection: Connection;
}

const nameOf = ({ connection, appId }: HistoryRun): string => `${connection.url}/history/${appId}`;

/** The log, in a temporary folder. Reading it here is far quicker than having the server replay it. */
export async function downloadRun(
  run: HistoryRun,
  options: DownloadOptions,
): Promise<{ given: Given; remove: () => Promise<void> }> {
  const folder = await mkdtemp(join(tmpdir(), 'stokehold-'));
  const remove = (): Promise<void> => rm(folder, { recursive: true, force: true });
  const path = join(folder, 'logs.zip');
  try {
    await downloadEventLogs(run.connection, run, path, options);
    return { given: { path, name: nameOf(run) }, remove };
  } catch (error) {
    await remove();
    throw error;
  }
}

function throughApi(run: HistoryRun): RunFile {
  const origin = { kind: 'history', name: nameOf(run) } as const;
  return {
    name: origin.name,
    bytes: 0,
    peek: () => Promise.resolve(undefined),
    importInto: (target, options) =>
      importWith(
        async (onUpdate) => {
          await readHistoryRun(
            run.connection,
            run,
            (update) => {
              onUpdate({ ...update, header: { ...update.header, sourceUrl: undefined, origin } });
            },
            options,
          );
        },
        target,
        options,
      ),
  };
}

/** One attempt on a History Server: from its log or, where a gateway withholds that, from the server's API. */
export async function findOnHistoryServer(run: HistoryRun, options: DownloadOptions): Promise<Found> {
  const download = await downloadRun(run, options).catch((error: unknown) => {
    if (!(error instanceof LogsRefusedError)) throw error;
  });
  if (!download) return { files: [throughApi(run)], skipped: [], close: () => Promise.resolve() };
  try {
    const found = await findInFiles([download.given], options.signal);
    return { ...found, close: () => found.close().finally(download.remove) };
  } catch (error) {
    await download.remove();
    throw error;
  }
}
