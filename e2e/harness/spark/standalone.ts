import { randomInt } from 'node:crypto';
import type { Child } from '../base/child';
import { scratchFolder } from '../base/folders';
import { waitForServer } from '../base/ports';
import { QUICK_JVM, startDaemon } from './spark-app';

export interface Standalone {
  /** `spark://HOST:PORT`. */
  masterUrl: string;
  uiUrl: string;
  master: Child;
}

/** A real master with one worker. It has a loopback address to itself, so that it can take the usual ports. */
export async function startStandalone(
  version: string,
  conf: Record<string, string> = {},
  cores = 1,
  workerPrefix: string[] = [],
): Promise<Standalone> {
  const place = { version, address: `127.${randomInt(1, 255)}.${randomInt(255)}.1` };
  const masterUrl = `spark://${place.address}:7077`;
  const settings = Object.entries({ 'spark.master.rest.enabled': 'false', ...conf });
  const env = {
    SPARK_DAEMON_JAVA_OPTS: [QUICK_JVM, ...settings.map(([key, value]) => `-D${key}=${value}`)].join(' '),
    SPARK_PUBLIC_DNS: place.address,
  };
  const master = startDaemon('master.Master', ['--host', place.address], place, env);
  await waitForServer('The master', master, () => master.errors().includes('ALIVE'));
  const workerArgs = [
    '--host',
    place.address,
    '--cores',
    String(cores),
    '--work-dir',
    scratchFolder(),
    masterUrl,
  ];
  startDaemon('worker.Worker', workerArgs, { ...place, prefix: workerPrefix }, env);
  const uiPort = /started at http:\S+:(\d+)/.exec(master.errors())?.[1] ?? '';
  return { masterUrl, uiUrl: `http://${place.address}:${uiPort}`, master };
}
