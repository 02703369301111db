import { setTimeout as sleep } from 'node:timers/promises';
import type { NodeView } from '../../../src-main/hub/nodes/api-types';
import { sum } from '../../../src-main/model/base/statistics';
import type { Inventory, NodeSample } from '../../../src-main/model/nodes/node';
import { summarise, type Metric } from '../../../src-main/model/nodes/node-series';
import { openRangeApi } from '../../../src-main/sources/prometheus/range-api';
import { readNodes } from '../../../src-main/sources/prometheus/read-nodes';
import { findScrapeMs, findTargets } from '../../../src-main/sources/prometheus/targets';
import { start } from '../../harness/base/child';
import { scratchFolder } from '../../harness/base/folders';
import {
  scrapeJob,
  startNodeExporter,
  startPrometheus,
  startVictoriaMetrics,
} from '../../harness/network/prometheus';
import { serveHub, startAgentFor } from '../../harness/product/product';
import { breaksIn, samplesOf } from '../fixtures/samples.fixture';
import { expect, needs, test } from '../fixtures/test.fixture';

const COLLECTORS = ['uname', 'netclass'];

function meanOver(samples: NodeSample[], metric: Metric, fromMs: number, toMs: number) {
  const overlapMs = ({ timeMs, intervalMs }: NodeSample) =>
    Math.max(0, Math.min(timeMs, toMs) - Math.max(timeMs - intervalMs, fromMs));
  return (
    sum(samples.map((sample) => overlapMs(sample) * (summarise(sample)[metric] ?? NaN))) / (toMs - fromMs)
  );
}

test('Prometheus and VictoriaMetrics give what an agent measures, and an exporter that was down as a gap', async () => {
  needs('prometheus', 'victoria');
  const exporter = await startNodeExporter(COLLECTORS);
  const jobs = [scrapeJob('node', exporter)];
  const stores = [
    await startPrometheus(jobs, 2, ['--query.max-samples=1500']),
    await startVictoriaMetrics(jobs, 2),
  ];
  const hub = await serveHub();
  startAgentFor(hub, ['--name', 'w1']);
  const startMs = Date.now();
  const load = start(
    [
      'sh',
      '-c',
      'for turn in $(seq 600); do dd if=/dev/urandom of=file bs=1M count=8 conv=fsync status=none; done',
    ],
    {},
    scratchFolder(),
  );
  await sleep(35_000);
  const downMs = Date.now();
  await exporter.child.stop();
  await load.stop();
  await sleep(8000);
  await startNodeExporter(COLLECTORS, exporter.port);
  await sleep(10_000);
  const endMs = Date.now();
  // VictoriaMetrics shows a scrape half a minute late.
  await sleep(32_000);

  const [[{ inventory: own }], measured] = [await hub.get<NodeView[]>('/nodes'), await samplesOf(hub, 'w1')];
  for (const { url } of stores) {
    const api = openRangeApi({ connection: { url } });
    const targets = await findTargets(api, startMs, endMs);
    expect(await findScrapeMs(api, [targets[0].instance], endMs), url).toBe(2000);
    const samples: NodeSample[] = [];
    let inventory: Inventory | undefined;
    await readNodes(api, targets, { startMs, endMs, stepMs: 2000 }, (_target, found, some) => {
      inventory = found;
      samples.push(...some);
    });
    api.close();
    expect(inventory).toMatchObject({
      cores: own.cores,
      memoryBytes: own.memoryBytes,
      kernel: own.kernel,
      links: own.links.map(({ name }) => ({ name })),
    });
    expect(breaksIn(samples).map((ms) => ms > 6000)).toEqual([true]);
    const loaded = samples.filter(({ timeMs }) => timeMs < downMs).slice(1);
    for (const metric of [
      'cpuBusy',
      'cpuSys',
      'memoryUsedBytes',
      'diskWriteBytesPerSec',
      'contextSwitchesPerSec',
    ] as const) {
      const [theirs, ours] = [loaded, measured].map((some) =>
        meanOver(some, metric, loaded[0].timeMs, loaded.at(-1)!.timeMs),
      );
      expect(Math.abs(theirs / ours - 1), `${metric} from ${url}`).toBeLessThan(0.05);
    }
  }
});
