import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { RunSummary } from '../../src-main/hub/runs/api-types';
import { PROJECT, scratchFolder } from '../harness/base/folders';
import { scrapeJob, startNodeExporter, startPrometheus, type Server } from '../harness/network/prometheus';
import { createSshFleet } from '../harness/network/ssh-fleet';
import { serveHub, startAgentFor, type RunningHub } from '../harness/product/product';
import { batchJob } from '../harness/spark/batch-job';
import { startHistoryServer } from '../harness/spark/history-server';
import { QUICK_JVM, startSparkApp } from '../harness/spark/spark-app';
import { SPARK_4 } from '../harness/spark/spark-install';
import { startStandalone } from '../harness/spark/standalone';
import type { Scene } from './calls';
import type { TourName } from './tours';

/** A folder that holds one real event log. */
export const LOG_FOLDER = join(PROJECT, 'src-main', 'sources', 'event-log', 'fixtures', 'snappy');

/** A set's samples only grow older, and the hub must not tidy them away. */
export const KEEP_ALL = ['--keep-detail', '36500d', '--keep-history', '36500d'];

export const LOOPBACK_ADDRESS = /http:\/\/127\.0\.0\.1:\d+/g;

export async function startScraping(): Promise<Server> {
  return startPrometheus([scrapeJob('node', await startNodeExporter(['uname']))], 1);
}

export interface OpenedData {
  hub: RunningHub;
  /** Of the requests that went to the saved source and the saved Prometheus. */
  asked: IncomingHttpHeaders[];
}

/** A hub on a copy of a set's data folder. The servers that it names are long gone, so one that refuses all takes their place. */
export async function openData(set: string): Promise<OpenedData> {
  const asked: IncomingHttpHeaders[] = [];
  const server = createServer((request, response) => {
    asked.push(request.headers);
    response.writeHead(503).end();
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const standIn = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const dataDir = scratchFolder();
  cpSync(join(set, 'data'), dataDir, { recursive: true });
  for (const path of ['sources.json', 'prometheus.json'].map((name) => join(dataDir, name)))
    writeFileSync(path, readFileSync(path, 'utf8').replace(LOOPBACK_ADDRESS, standIn));
  return { hub: await serveHub(KEEP_ALL, dataDir), asked };
}

async function ownData(set: string): Promise<Scene> {
  const { hub } = await openData(set);
  const first = (await hub.get<RunSummary[]>('/runs')).find(({ id }) => id === 1);
  const times = { FROM: String(first?.app.startMs), TO: String(first?.observedMs) };
  return {
    hub,
    places: { SET: set, DATA: hub.dataDir, OUT: scratchFolder(), APP: first?.app.id ?? '', ...times },
    cues: { 'an agent streams': () => startAgentFor(hub, ['--name', 'node-1', '--interval', '200ms']) },
  };
}

async function spark(): Promise<Scene> {
  const logs = scratchFolder();
  cpSync(LOG_FOLDER, logs, { recursive: true });
  const job = batchJob({ steps: [{ workload: 'naps', arguments: { seconds: [0] } }] });
  const jobEnv = Object.entries(job.env).map((pair) => pair.join('='));
  const [hub, history, prometheus, { masterUrl, uiUrl }] = await Promise.all([
    serveHub([], scratchFolder(), ['env', ...jobEnv]),
    startHistoryServer(logs, {}, { SPARK_DAEMON_JAVA_OPTS: QUICK_JVM }),
    startScraping(),
    startStandalone(SPARK_4),
  ]);
  const app = await startSparkApp({
    'spark.master': masterUrl,
    // Misspelt, so that the run has a live finding.
    'spark.sql.shufle.partitions': '4',
    'spark.driver.extraJavaOptions': QUICK_JVM,
    'spark.executor.extraJavaOptions': QUICK_JVM,
  });
  return {
    hub,
    env: job.env,
    places: {
      ...{
        HISTORY: history.url,
        LOGGED: readdirSync(logs)[0]?.split('.')[0] ?? '',
        PROMETHEUS: prometheus.url,
      },
      ...{ MASTER: uiUrl, DRIVER: app.url, APP: app.appId, JOB: job.command, OUT: scratchFolder() },
    },
    cues: { 'the application ends': () => app.finish() },
  };
}

async function fleet(): Promise<Scene> {
  const hosts = await createSshFleet(1);
  for (const worker of hosts.workers) await hosts.startSshd(worker);
  const { prefix } = hosts.head;
  const hub = await serveHub(['--host', '0.0.0.0'], scratchFolder(), prefix);
  return { hub, prefix, places: { HOSTS: hosts.flagsFor('worker-1') } };
}

/** Each takes the folder of a release's set, and lasts until `stopAll`. */
export const SCENES: Record<TourName, (set: string) => Promise<Scene>> = {
  'own data': ownData,
  spark,
  fleet,
};
