import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { NodeSample } from '../../src-main/model/node';
import { formatBytes, formatCount, formatDuration } from '../../src-main/model/units';
import { stopAll, type Child } from '../lab/child';
import { startCountingProxy } from '../lab/counting-proxy';
import { removeScratchFolders } from '../lab/folders';
import { serveHub, startAgentFor } from '../lab/product';
import { startSparkApp } from '../lab/spark-app';
import { installSpark, SPARK_4 } from '../lab/spark-install';

/** What an agent costs its machine, and what following costs a driver as its history grows. Linux only. */

const SETTLE_MS = 10_000;
const AGENT_MS = 60_000;
const POLLING_MS = 10_000;

const row = (what: string, figure: string): void => {
  console.log(`| ${what} | ${figure} |`);
};
const procFile = (child: Child, name: string): string =>
  readFileSync(`/proc/${child.process.pid ?? 0}/${name}`, 'utf8');

function cpuMs(child: Child): number {
  const [user, sys] = procFile(child, 'stat').replace(/.*\) /, '').split(' ').slice(11, 13);
  return 10 * (Number(user) + Number(sys));
}

async function agentCost(): Promise<void> {
  const hub = await serveHub();
  const agent = startAgentFor(hub, ['--name', 'bench']);
  await sleep(SETTLE_MS);
  const beforeMs = cpuMs(agent);
  await sleep(AGENT_MS);
  row('Agent CPU time for 60 samples', formatDuration(cpuMs(agent) - beforeMs));
  row(
    'Agent private memory (RssAnon)',
    formatBytes(1024 * Number(/RssAnon:\s*(\d+)/.exec(procFile(agent, 'status'))?.[1])),
  );
  const samples = await hub.get<NodeSample[]>('/nodes/bench/samples');
  row('One sample as JSON', formatBytes(JSON.stringify(samples).length / samples.length));
}

async function pollingCost(): Promise<void> {
  const spark = await startSparkApp({});
  const proxy = await startCountingProxy(spark.url);
  await (await serveHub()).send('POST', '/sources', { url: proxy.url });
  async function measure(when: string): Promise<void> {
    await sleep(SETTLE_MS);
    proxy.take();
    await sleep(POLLING_MS);
    const { passes, requests, bytes } = proxy.take();
    row(
      `One pass over a driver ${when}`,
      `${formatCount(requests / passes)} requests, ${formatBytes(bytes / passes)}`,
    );
  }
  await measure('that has run nothing');
  await spark.run({ workload: 'small_jobs', arguments: { jobs: 20, tasks: 100 } });
  await measure('after 20 queries and 2,000 tasks');
  await spark.run({ workload: 'small_jobs', arguments: { jobs: 180, tasks: 100 } });
  await measure('after 200 queries and 20,000 tasks');
  proxy.close();
}

installSpark(SPARK_4);
process.on('SIGINT', () => process.exit(130));
console.log('| Cost | Measured |\n| --- | --- |');
for (const measurement of [agentCost, pollingCost]) {
  await measurement();
  await stopAll();
}
removeScratchFolders();
console.log();
