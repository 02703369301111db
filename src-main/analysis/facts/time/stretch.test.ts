import { expect, test } from 'vitest';
import { sum } from '../../../model/base/statistics';
import { allBusy, BARE, construct, fourHosts, START_MS, waves, type Plan } from '../../constructed.fixture';
import { DEFAULT_THRESHOLDS } from '../../thresholds';
import { describeStretch } from './stretch';

const stretchOf = (plan: Plan, from: number, to: number) =>
  describeStretch(
    construct(plan),
    { fromMs: START_MS + 1000 * from, toMs: START_MS + 1000 * to },
    DEFAULT_THRESHOLDS,
  );

const reading = (given: object) =>
  fourHosts(() => ({
    executors: [4],
    inventory: { links: [{ name: 'eth0', bitsPerSec: 1e9 }] },
    reading: () => given,
  }));
const quiet = { cpu: { user: 0.2, sys: 0 } };
const busy = (extra = {}) => [{ tasks: allBusy(0, 40, 10, extra) }];

test.each<[string, Plan, RegExp]>([
  [
    'cpu',
    { hosts: reading({ cpu: { user: 0.6, sys: 0.35 } }), stages: busy() },
    /95% busy, and 35% in the kernel/,
  ],
  [
    'network',
    {
      hosts: reading({ ...quiet, links: [{ name: 'eth0', rxBytesPerSec: 120e6, txBytesPerSec: 0 }] }),
      stages: busy(),
    },
    /link of w1 was 96% full/,
  ],
  [
    'disk',
    { hosts: reading({ ...quiet, disks: [{ name: 'sda', queueDepth: 20, latencyMs: 50 }] }), stages: busy() },
    /20 requests queued, which took 50 ms/,
  ],
  ['gc', { hosts: BARE, stages: busy({ gcMs: 4000 }) }, /40% of the tasks' time/],
  ['shuffle', { hosts: BARE, stages: busy({ fetchWaitMs: 6000 }) }, /60% of the tasks' time/],
  ['tasks', { hosts: BARE, stages: [{ tasks: waves('w1', 2, 0, 40, 10) }] }, /2 of 16 slots/],
  ['slots', { hosts: BARE, stages: busy() }, /16 of 16 slots.*Without node data/],
  [
    'driver',
    { hosts: BARE, stages: [{ tasks: allBusy(0, 10, 10) }, { tasks: allBusy(40, 50, 10) }] },
    /The driver: no stage ran for 75%/,
  ],
  [
    'unknown',
    { hosts: BARE, stages: [{ tasks: waves('w1', 1, 0, 40, 10), succeededTasks: 64, taskCount: 64 }] },
    /not on record/,
  ],
])('a stretch that %s limits says so, and its budget is its length', (kind, plan, message) => {
  const { limit, budget } = stretchOf(plan, 5, 25);
  expect(limit).toEqual({ kind, message: expect.stringMatching(message) });
  expect(Math.abs(sum(Object.values(budget)) - 20_000)).toBeLessThan(5);
});

test('only the part of a task within the stretch counts, and a stretch ends with its run', () => {
  const plan = { hosts: BARE, stages: [{ tasks: allBusy(0, 10, 10) }, { tasks: allBusy(10, 20, 5) }] };
  expect(stretchOf(plan, 8, 99)).toMatchObject({
    toMs: START_MS + 20_000,
    taskCount: 48,
    stages: [
      { stageId: 1, taskCount: 32, taskMs: 160_000 },
      { stageId: 0, taskCount: 16, taskMs: 32_000 },
    ],
  });
});
