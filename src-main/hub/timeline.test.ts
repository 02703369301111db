import { expect, test } from 'vitest';
import { construct, fourHosts, START_MS, waves } from '../analysis/constructed.fixture';
import { buildHeatMap } from './heat-map';
import { buildTimeline } from './timeline';

const reading = (second: number) =>
  second >= 2000 && second < 2500 ? null : { cpu: { user: second === 777 ? 1 : 0.25, sys: 0 } };
const long = construct({
  hosts: { w1: { executors: [2], reading } },
  stages: [{ tasks: waves('w1', 2, 0, 3600, 1) }],
  clockOffsetMs: 90_000,
});

test('an hour at screen resolution keeps a one-second spike, and shows a gap as a gap', () => {
  const [{ node, tasks, running }] = buildTimeline(long, { points: 200, hosts: [] }).hosts;
  expect(node!.cpu.length).toBeLessThanOrEqual(200);
  expect(
    node!.cpu
      .filter(([, , user]) => user === 1)
      .map(([fromMs]) => Math.abs(fromMs - START_MS - 777_000) < 36_000),
  ).toEqual([true]);
  expect(
    node!.cpu.filter(([fromMs, toMs]) => toMs > START_MS + 2_001_000 && fromMs < START_MS + 2_499_000),
  ).toEqual([]);
  expect(tasks).toBeUndefined();
  expect(new Set(running!.map(([, , count]) => count))).toEqual(new Set([2]));
});

test("zoomed in, each task and sample stands alone on the driver's clock", () => {
  const [{ node, tasks }] = buildTimeline(long, {
    fromMs: START_MS + 777_100,
    toMs: START_MS + 777_900,
    points: 200,
    hosts: ['w1'],
  }).hosts;
  expect(node!.cpu).toEqual([[START_MS + 777_000, START_MS + 778_000, 1, 0, null, null, null]]);
  expect(tasks!.map(({ fromMs, lane }) => [fromMs - START_MS, lane])).toEqual([
    [777_000, 0],
    [777_000, 1],
  ]);
});

test('the heat map puts the odd node first', () => {
  const hosts = fourHosts((host) => ({
    executors: [1],
    reading: () => ({ cpu: { user: host === 'w3' ? 0.05 : 0.9, sys: 0 } }),
  }));
  const { nodeOfExecutor } = construct({ hosts, stages: [], until: 30 });
  const { rows } = buildHeatMap(
    [...nodeOfExecutor.values()],
    { metric: 'cpu', windowMs: 50_000, columns: 10 },
    START_MS + 30_000,
  );
  expect(rows.map(({ host }) => host)).toEqual(['w3', 'w1', 'w2', 'w4']);
  expect(rows[0].cells).toEqual([...Array(4).fill(null), ...Array(6).fill(0.05)]);
});
