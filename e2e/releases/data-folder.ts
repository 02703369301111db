import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { openKeptState } from '../../src-main/desktop/kept-state';
import type { RunSummary } from '../../src-main/hub/runs/api-types';
import type { NodeSample } from '../../src-main/model/nodes/node';
import { stopAll, waitFor } from '../harness/base/child';
import { PROJECT, scratchFolder } from '../harness/base/folders';
import { installDesktop, launchApp } from '../harness/browsers/electron-install';
import { serveHub } from '../harness/product/product';
import { batchJob, tune } from '../harness/spark/batch-job';
import { startCluster } from '../harness/spark/cluster';
import { startHistoryServer } from '../harness/spark/history-server';
import { settingsFor } from '../lab/cluster-run';
import { scenarioNamed } from '../lab/scenarios';
import { makeCalls, type Call } from './calls';
import { capture, type Said } from './conversation';
import { KEEP_ALL, LOG_FOLDER, startScraping } from './scenes';

/** Fills a data folder by using the built product, until it holds some of everything that can be stored. */

/** What the saved source and the saved Prometheus are sent. Nothing ever checked them. */
export const SAVED_AUTHORIZATIONS = [`Basic ${btoa('ana:fixture')}`, 'Bearer fixture'];

const SAMPLES = join(PROJECT, 'resources', 'samples');

const BY_HAND: Call[] = [
  { line: 'POST /imports', body: { paths: ['$LOGS'] } },
  { line: 'GET /imports/1', until: { state: 'done', runIds: [4] } },
  { line: 'POST /imports', body: { paths: ['$RECORDING'] } },
  { line: 'GET /imports/2', until: { state: 'done', runIds: [5] } },
  { line: 'PATCH /runs/1', body: { title: 'Før “broadcast”', pinned: true } },
  { line: 'PUT /host-map', body: { sparkHost: 'worker-2', host: 'worker-2' } },
  { line: 'PUT /preferences', body: { thresholds: { 'sustain.seconds': 4 }, mutedRules: ['memory-waste'] } },
  { line: 'stokehold experiment new Unlaunched $RECORDING --aim core-hours' },
  { line: 'stokehold experiment add 2 $TWIN --change Faster --kind hardware --note Recabled' },
  { line: 'stokehold experiment set 2 1 --decision kept' },
  { line: 'stokehold tokens rotate viewer --grace 36500d' },
  { line: 'stokehold export $HOT --out $SET/run.stokehold --force' },
  {
    line: 'POST /sources',
    body: { url: '$HISTORY', auth: { kind: 'basic', user: 'ana', password: 'fixture' } },
  },
  {
    line: 'PUT /prometheus',
    until: { tenant: 'data' },
    body: {
      ...{ url: '$PROMETHEUS', auth: { kind: 'bearer', token: 'fixture' } },
      ...{ selector: 'job="node"', tenant: 'data', linkSpeed: '10Gbit' },
    },
  },
];

/** Runs 1 to 3 and experiment 1: a job is tuned on the lab's cluster while the hub follows it. */
async function tuneOnCluster(dataDir: string): Promise<Said[]> {
  const setup = scenarioNamed('shuffled small table');
  const cluster = await startCluster(setup, dataDir);
  const settings = { ...settingsFor(cluster, setup), 'spark.log.level': 'ERROR' };
  const job = batchJob({ steps: setup.steps }, settings, cluster.driverPlace);
  const runs = (): Promise<RunSummary[]> => cluster.hub.get('/runs');
  const [said] = await Promise.all([
    waitFor('a run', async () => (await runs()).length > 0).then(() =>
      capture(cluster.workers[0]?.pinned ?? []),
    ),
    tune(job, '--data-dir', dataDir, '--repeat', '1', '--rounds', '1', '--timeout', '5m'),
  ]);
  await waitFor('the runs to end', async () => (await runs()).every(({ state }) => state === 'ended'));
  await stopAll();
  return said;
}

async function rollUp(dataDir: string): Promise<void> {
  const later = await serveHub([], dataDir, ['faketime', '--exclude-monotonic', '+3 days']);
  for (const host of ['worker-1', 'worker-2'])
    await waitFor('samples to be rolled up', async () =>
      (await later.get<NodeSample[]>(`/nodes/${host}/samples`)).some(({ intervalMs }) => intervalMs > 1500),
    );
  await later.child.stop();
}

/** Runs 4 and 5, experiment 2, and the settings. What the folder names is first copied to where it gives nothing away. */
async function useByHand(dataDir: string, set: string): Promise<string> {
  const [logs, files] = [scratchFolder(), scratchFolder()];
  cpSync(LOG_FOLDER, logs, { recursive: true });
  cpSync(SAMPLES, files, { recursive: true });
  const [history, prometheus] = [await startHistoryServer(logs), await startScraping()];
  const hub = await serveHub(KEEP_ALL, dataDir);
  const recording = join(files, 'slow-link.stokehold');
  await makeCalls(BY_HAND, {
    hub,
    places: {
      ...{ SET: set, LOGS: logs, HISTORY: history.url, PROMETHEUS: prometheus.url, RECORDING: recording },
      ...{ TWIN: join(files, 'slow-link.fixed.stokehold'), HOT: join(files, 'cached-regression.stokehold') },
    },
  });
  await hub.child.stop();
  return hub.token;
}

async function useTheWindow(dataDir: string): Promise<void> {
  const recording = join(dataDir, 'experiments', '2', 'run-1.stokehold');
  const app = await launchApp(await installDesktop(), { dataDir, localAgent: false, logPaths: [recording] });
  await (await app.firstWindow()).getByRole('separator').press('ArrowLeft');
  await app.evaluate(({ BrowserWindow, Menu }) => {
    BrowserWindow.getAllWindows()[0]?.setBounds({ x: 40, y: 30, width: 1200, height: 800 });
    (Menu.getApplicationMenu()?.getMenuItemById('dark')?.click as () => void)();
  });
  await waitFor(
    'the window to be remembered',
    () => openKeptState(dataDir, console.error).current.theme === 'dark',
  );
  await app.close();
  // Chromium's caches are not ours to keep.
  rmSync(join(dataDir, 'electron'), { recursive: true, force: true });
}

/** Writes `data/` and `run.stokehold` into `set`. Gives an agent's conversation, and the viewers' token that was retired. */
export async function makeDataFolder(set: string): Promise<{ said: Said[]; retiredToken: string }> {
  const dataDir = scratchFolder();
  const said = await tuneOnCluster(dataDir);
  await rollUp(dataDir);
  const retiredToken = await useByHand(dataDir, set);
  await useTheWindow(dataDir);
  await stopAll();
  cpSync(dataDir, join(set, 'data'), { recursive: true });
  return { said, retiredToken };
}
