import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Child } from '../base/child';
import { scratchFolder } from '../base/folders';
import { waitForServer } from '../base/ports';
import { startDaemon } from './spark-app';

export interface HistoryServer {
  url: string;
  child: Child;
}

/** A real History Server, on a free port and rescanning every second unless `conf` says otherwise. */
export async function startHistoryServer(
  logDir: string,
  conf: Record<string, string> = {},
  env: NodeJS.ProcessEnv = {},
): Promise<HistoryServer> {
  const settings = {
    'spark.history.fs.logDirectory': pathToFileURL(logDir).href,
    'spark.history.fs.update.interval': '1s',
    'spark.history.ui.port': '0',
    ...conf,
  };
  const file = join(scratchFolder(), 'history.conf');
  writeFileSync(
    file,
    Object.entries(settings)
      .map(([key, value]) => `${key}=${value.replaceAll('\\', '\\\\')}\n`)
      .join(''),
  );
  const child = startDaemon('history.HistoryServer', ['--properties-file', file], {}, env);
  const port = await waitForServer(
    'The History Server',
    child,
    () => /started at http:\S+:(\d+)/.exec(child.errors())?.[1],
  );
  return { url: `http://127.0.0.1:${port}`, child };
}
