import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../model/base/errors';
import type { App } from '../model/run/run';
import type { SparkSettings } from '../model/run/spark-settings';
import type { Launch } from '../model/tuning/experiment';
import { survey } from '../sources/event-log/files/survey';
import { localFolder } from '../sources/event-log/local-log';
import { peekLog } from '../sources/event-log/read-log';
import { withSparkApi } from '../sources/spark-rest/api';
import { allAttemptsResponse, applicationPath } from '../sources/spark-rest/attempts';
import type { Connection } from '../sources/spark-rest/http/connection';
import { environmentResponse } from '../sources/spark-rest/responses';
import { inClusterMode } from './job-settings';

/** A launched job is known by a mark in its settings, which tells its event log from those of others on the cluster. */

export const TAG_KEY = 'spark.stokehold.run';
/** The driver's clock may be behind this machine's. */
const CLOCK_ROOM_MS = 15 * 60_000;
const APP_ID = /\b(?:application_\d+_\d+|app-\d{14}-\d+|spark-[\da-f]{32}|local-\d{13})\b/g;

export type LogPlace = { path: string } | { connection: Connection; appId: string; attemptId?: string };

export interface OwnLog {
  app: App;
  isFinished: boolean;
  place: LogPlace;
}

/** The job's logs as they stand. `output` is what it has printed. */
export type LogFinder = (output: string) => Promise<OwnLog[]>;

/** The folder in which a job's log is to be looked for, unless a History Server has it. Undefined is one of Stokehold's own. */
export function logFolderOf({ logDir, historyUrl }: Launch, declared: SparkSettings): string | undefined {
  if (historyUrl !== undefined) return undefined;
  const own = localFolder(declared);
  const folder = logDir ?? (own !== undefined && existsSync(own) ? own : undefined);
  if (folder !== undefined && !statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new InputError(`The folder for event logs, ${folder}, does not exist.`);
  if (folder !== undefined || !inClusterMode(declared)) return folder;
  throw new InputError(
    "In cluster mode the driver's event log is written on another machine. Give --history with the History Server's address, or --log-dir with a folder that the cluster's nodes and this machine share.",
  );
}

/** Make it before the job starts: what is in the folder by then is never opened. */
export function findInFolder(folder: string, tag: string): LogFinder {
  const others = new Set(readdirSync(folder));
  async function logsIn(name: string): Promise<OwnLog[]> {
    const path = join(folder, name);
    const found = await survey([{ path }]);
    try {
      const [log] = found.logs;
      const head = log && (await peekLog(log));
      const app = head?.app();
      if (!log || !head?.hasStart() || !app) return [];
      if (head.settings()[TAG_KEY] === tag) return [{ app, isFinished: !log.inProgress, place: { path } }];
      others.add(name);
      return [];
    } finally {
      await found.close();
    }
  }
  return async () => {
    const logs: OwnLog[] = [];
    // A log may be empty yet, be renamed meanwhile, or be another user's to read.
    for (const name of readdirSync(folder))
      if (!others.has(name) && !name.startsWith('.')) logs.push(...(await logsIn(name).catch(() => [])));
    return logs;
  };
}

/** A server replays a whole log to give its settings, so the applications that the job has named are the only ones asked for. */
export function findOnServer(connection: Connection, tag: string, signal: AbortSignal): LogFinder {
  const since = new Date(Date.now() - CLOCK_ROOM_MS).toISOString().replace('Z', 'GMT');
  const isOurs = new Map<string, boolean>();
  return (output) =>
    withSparkApi(
      connection,
      async (api) => {
        const named: string[] = output.match(APP_ID) ?? [];
        const attempts = (await api.get(`/applications?minDate=${since}`, allAttemptsResponse)) ?? [];
        const logs: OwnLog[] = [];
        for (const { app, completed } of attempts) {
          if (named.length > 0 && !named.includes(app.id)) continue;
          if (!isOurs.has(app.id)) {
            const settings = await api.get(
              `${applicationPath(app.id, app.attemptId)}/environment`,
              environmentResponse,
            );
            if (settings) isOurs.set(app.id, settings[TAG_KEY] === tag);
          }
          if (isOurs.get(app.id))
            logs.push({
              app,
              isFinished: completed,
              place: { connection, appId: app.id, attemptId: app.attemptId },
            });
        }
        return logs;
      },
      { signal },
    );
}
