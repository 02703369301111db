import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { NodeSample } from '../../src-main/model/nodes/node';
import { start, type Child } from '../harness/base/child';
import { scratchFolder } from '../harness/base/folders';
import { cpuMsOf, memoryOf } from '../harness/base/usage';
import { createNetwork, runOn } from '../harness/network/network';
import { startNodeExporter } from '../harness/network/prometheus';
import { overTls, serveHub, startAgentFor } from '../harness/product/product';
import { startSparkApp } from '../harness/spark/spark-app';
import { installSpark, SPARK_4 } from '../harness/spark/spark-install';
import { markdownTable, megabytes } from '../lab/markdown';
import { runBenchmark } from './run';

/** The agent beside node_exporter and sadc, all at 1 Hz and at the same time. The argument is the seconds to measure. */

const SETTLE_MS = 30_000;
const SECONDS = Number(process.argv[2] ?? 300);
/** Idle processes, which a worker has more of than this machine. */
const SLEEPERS = 50;

/** A simulated 48-core node behind a link of its own. Resolves to a function that gives the bytes that link has carried. */
async function startLargeNode(): Promise<() => number[]> {
  const network = await createNetwork(['head', 'worker']);
  const [head, worker] = [await network.addHost('head'), await network.addHost('worker')];
  const { agentUrl, agentToken } = await serveHub(['--host', head.address], scratchFolder(), head.prefix);
  const module = JSON.stringify(join(import.meta.dirname, '..', 'harness', 'product', 'simulated-agent.ts'));
  const script = `import(${module}).then(({ simulateAgent }) => simulateAgent(1, process.env.HUB, process.env.TOKEN))`;
  start([...worker.prefix, process.execPath, '--import', import.meta.resolve('tsx'), '-e', script], {
    HUB: agentUrl,
    TOKEN: agentToken,
  });
  return () =>
    runOn(worker.prefix, 'cd /sys/class/net/eth0/statistics', 'cat tx_bytes rx_bytes')
      .trim()
      .split('\n')
      .map(Number);
}

await runBenchmark(async () => {
  installSpark(SPARK_4);
  await startSparkApp({});
  for (let count = 0; count < SLEEPERS; count++) start(['sleep', '3600']);
  const hub = await serveHub();
  const exporter = await startNodeExporter();
  const samplers: [string, Child][] = [
    ['Stokehold agent, over TLS', startAgentFor(overTls(hub), ['--name', 'bench'])],
    ['node_exporter', exporter.child],
    ['sadc', start(['/usr/lib/sysstat/sadc', '-S', 'DISK', '1', join(scratchFolder(), 'sa')])],
  ];
  const carried = await startLargeNode();
  const scraping = setInterval(
    () => void fetch(`${exporter.url}/metrics`).then((answer) => answer.text()),
    1000,
  );

  await sleep(SETTLE_MS);
  const [before, bytesBefore, afterMs] = [samplers.map(([, child]) => cpuMsOf(child)), carried(), Date.now()];
  const peaks = samplers.map(() => 0);
  while (Date.now() < afterMs + 1000 * SECONDS) {
    await sleep(1000);
    samplers.forEach(
      ([, child], place) => (peaks[place] = Math.max(peaks[place] ?? 0, memoryOf(child, 'RssAnon'))),
    );
  }
  const seconds = (Date.now() - afterMs) / 1000;
  const used = samplers.map(([, child], place) => (cpuMsOf(child) - (before[place] ?? NaN)) / seconds);
  const [up = NaN, down = NaN] = carried().map((bytes, place) =>
    Math.round((bytes - (bytesBefore[place] ?? NaN)) / seconds),
  );
  clearInterval(scraping);

  const samples = await hub.get<NodeSample[]>(`/nodes/bench/samples?afterMs=${afterMs}&limit=3600`);
  const withDriver = samples.filter(({ processes }) => processes?.some(({ role }) => role === 'driver'));
  const rows = samplers.map(([name], place) => {
    const ms = used[place] ?? NaN;
    return [name, `${ms.toFixed(2)} ms`, (ms / (used[1] ?? NaN)).toFixed(2), megabytes(peaks[place] ?? NaN)];
  });
  console.log(
    markdownTable(['Sampler', 'CPU a second', 'Against node_exporter', 'Peak private memory'], rows),
  );
  const processes = readdirSync('/proc').filter(Number).length;
  console.log(
    `\n${samples.length} samples in ${seconds.toFixed(0)} s, ${withDriver.length} with Spark's process; ${processes} processes ran.`,
  );
  console.log(
    `A 48-core node's link carried ${up} B/s to the hub and ${down} B/s back, with every header.\n`,
  );
});
