import { expect, test } from 'vitest';
import { construct, START_MS, waves } from '../../analysis/constructed.fixture';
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
