import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import WebSocket from 'ws';
import { databasePathIn } from '../../src-main/hub/data-folder/data-dir';
import type { NodeView } from '../../src-main/hub/nodes/api-types';
import { createSweeper } from '../../src-main/hub/retention/sweeper';
import { LIVE_PATH } from '../../src-main/hub/server/api-types';
import { quantile, sum } from '../../src-main/model/base/statistics';
import { formatCount, formatDuration } from '../../src-main/model/base/units';
import { openDatabase } from '../../src-main/store/database';
import { openStore } from '../../src-main/store/store';
import { waitFor } from '../harness/base/child';
import { scratchFolder } from '../harness/base/folders';
import { cpuMsOf, memoryOf } from '../harness/base/usage';
import { overTls, serveHub, type RunningHub } from '../harness/product/product';
import { simulateAgent } from '../harness/product/simulated-agent';
import { simulatedInventory, simulatedReading } from '../harness/product/simulated-node';
import { markdownTable, megabytes } from '../lab/markdown';
import { runBenchmark } from './run';

/** A hub under simulated 48-core agents over TLS, with a viewer on its Cluster screen. Arguments are counts of agents. */

const COUNTS = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [100, 250, 500, 1000];
const SETTLE_MS = 15_000;
const MEASURE_MS = 60_000;
/** As the dashboard's. */
const REFRESH_PAUSE_MS = 400;
const DAY_SECONDS = 86_400;

/** Asks for what the Cluster screen shows, as often as it does. Resolves to a function that ends that. */
async function view(hub: RunningHub, onNodes: (nodes: NodeView[]) => void): Promise<() => Promise<unknown>> {
  const socket = new WebSocket(hub.url.replace('http', 'ws') + LIVE_PATH, {
    headers: { authorization: `Bearer ${hub.token}` },
  });
  await once(socket, 'open');
  let notices = 0;
  socket.on('message', () => notices++);
  const following = ['/nodes', '/heat-map', '/hub', '/runs', '/sources', '/prometheus'].map(async (path) => {
    for (let seen = 0; socket.readyState === socket.OPEN;) {
      if (seen === notices) {
        await sleep(5);
        continue;
      }
      seen = notices;
      const answer = await hub.get<NodeView[]>(path);
      if (path === '/nodes') onNodes(answer);
      await sleep(REFRESH_PAUSE_MS);
    }
  });
  return () => {
    socket.close();
    return Promise.all(following);
  };
}

async function underLoad(count: number): Promise<string[]> {
  const hub = await serveHub();
  const { agentUrl, agentToken } = overTls(hub);
  const agents = new Map(
    Array.from({ length: count }, (_, number) => [
      `worker-${number}`,
      simulateAgent(number, agentUrl, agentToken),
    ]),
  );
  const seenSeq = new Map<string, number>();
  const delays: number[] = [];
  const fromMs = performance.now() + SETTLE_MS;
  const stopViewing = await view(hub, (nodes) => {
    for (const { host, latest } of nodes) {
      const seq = latest?.contextSwitchesPerSec ?? 0;
      // A sample that was passed over counts as had when a later one is.
      for (const sentMs of agents.get(host)?.sentMs.slice(seenSeq.get(host) ?? 0, seq) ?? [])
        if (sentMs >= fromMs) delays.push(performance.now() - sentMs);
      seenSeq.set(host, seq);
    }
  });
  await sleep(SETTLE_MS);
  const beforeMs = cpuMsOf(hub.child);
  await sleep(MEASURE_MS);
  const cores = (cpuMsOf(hub.child) - beforeMs) / MEASURE_MS;
  for (const agent of agents.values()) agent.stopSampling();
  await waitFor('the last samples', () =>
    [...agents].every(([host, { sentMs }]) => seenSeq.get(host) === sentMs.length),
  );
  const peakBytes = memoryOf(hub.child, 'VmHWM');
  await stopViewing();
  for (const agent of agents.values()) agent.stop();
  await hub.child.stop();

  const store = openStore(databasePathIn(hub.dataDir), 'read');
  const wrong = Array.from(agents, ([host, { sentMs }]) => {
    const stored = store.nodes.samples(host, { afterMs: 0, toMs: 2 ** 48, limit: 1e6 });
    return (
      Math.abs(sentMs.length - stored.length) +
      stored.filter(({ kernel }, place) => kernel?.contextSwitchesPerSec !== place + 1).length
    );
  });
  store.close();
  const sent = sum(Array.from(agents.values(), ({ sentMs }) => sentMs.length));
  const lost = `${sum(wrong)} of ${sent.toLocaleString('en')}`;
  return [
    formatCount(count),
    cores.toFixed(2),
    megabytes(peakBytes),
    ...[0.5, 0.95].map((share) => formatDuration(quantile(delays, share))),
    lost,
  ];
}

function diskUse(): string {
  const path = join(scratchFolder(), 'day.db');
  const [store, database] = [openStore(path, 'write'), openDatabase(path)];
  const usedBytes = (): number =>
    database.all<{ bytes: number }>(
      'SELECT (page_count - freelist_count) * page_size AS bytes FROM pragma_page_count, pragma_freelist_count, pragma_page_size',
    )[0]?.bytes ?? NaN;
  const inventory = simulatedInventory(1);
  store.nodes.saveNode({ inventory, local: false }, 0);
  for (let first = 1; first <= DAY_SECONDS; first += 600) {
    const samples = Array.from({ length: 600 }, (_, place) => first + place).map((seq) => ({
      seq,
      timeMs: 1000 * seq,
      intervalMs: 1000,
      ...simulatedReading(seq),
    }));
    store.nodes.append([{ host: inventory.host, sessionId: 'day', receivedMs: Infinity, samples }]);
  }
  const [detailBytes, beganMs] = [usedBytes(), performance.now()];
  createSweeper(store).sweep({ rollUpMs: 1000 * DAY_SECONDS, dropMs: 0 }, Infinity);
  const tookMs = performance.now() - beganMs;
  return `A node-day takes ${megabytes(detailBytes)}, and ${megabytes(usedBytes())} once rolled up, which takes ${formatDuration(tookMs)}.`;
}

await runBenchmark(async () => {
  const rows = [];
  for (const count of COUNTS) rows.push(await underLoad(count));
  console.log(
    markdownTable(
      ['Agents', 'Cores', 'Peak resident memory', 'Median delay', '95th percentile', 'Lost or doubled'],
      rows,
    ),
  );
  console.log(`\n${diskUse()}\n`);
});
