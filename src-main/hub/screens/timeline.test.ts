import { expect, test } from 'vitest';
import { construct, START_MS, waves } from '../../analysis/constructed.fixture';
import { createHeatMaps } from '../nodes/heat-map';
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

test('the heat map puts the odd node first, and its cells move left as time passes', () => {
  const hosts = ['w1', 'w2', 'w3', 'w4'];
  const heatMapOf = createHeatMaps({
    list: () => hosts.map((host) => ({ inventory: { host } })),
    samples: (host, { afterMs, toMs }) =>
      Array.from({ length: 30 }, (_, second) => ({
        timeMs: 101_000 + 1000 * second,
        intervalMs: 1000,
        cpu: { user: host === 'w3' ? 0.05 : 0.9, sys: 0 },
      })).filter(({ timeMs }) => timeMs > afterMs && timeMs <= toMs),
  });
  const at = (nowMs: number) => heatMapOf({ metric: 'cpu', windowMs: 50_000, columns: 10 }, nowMs).rows;
  expect(at(110_000).map(({ host }) => host)).toEqual(['w3', 'w1', 'w2', 'w4']);
  expect(at(130_000)[0].cells).toEqual([...Array(4).fill(null), ...Array(6).fill(0.05)]);
  expect(at(135_000)[0].cells).toEqual([...Array(3).fill(null), ...Array(6).fill(0.05), null]);
  expect(at(900_000)).toEqual([]);
});
