import { expect, test } from 'vitest';
import {
  allBusy,
  BARE,
  findingsOf,
  idsOf,
  seconds,
  START_MS,
  waves,
  type Plan,
} from '../../constructed.fixture';

const MIB = 2 ** 20;
const twoTasks = (task = {}, more: Partial<Plan> = {}): Plan => ({
  hosts: BARE,
  stages: [{ tasks: waves('w1', 2, 0, 64, 64, task) }],
  ...more,
});
const thinWave: Plan = {
  hosts: BARE,
  stages: [{ tasks: [...allBusy(0, 20, 20), ...waves('w1', 1, 20, 40)] }],
};

test('two tasks on 16 slots: the work spread over all of them takes an eighth of the time, after warming up', () => {
  const [finding] = findingsOf(twoTasks());
  expect(finding).toMatchObject({ id: 'low-parallelism:too-few-tasks', severity: 'critical' });
  expect(seconds(finding)).toBeCloseTo(((64 - 2) * 7) / 8, 0);
});

test('a nearly empty last wave', () =>
  expect(findingsOf(thinWave)[0].evidence.summary).toContain('its last wave has only 1'));

const shuffled = { shuffleRemoteBytes: 48 * MIB };
test.each<[string, Plan, object]>([
  [
    'an RDD shuffle',
    twoTasks(shuffled, { settings: { 'spark.default.parallelism': '2' } }),
    { 'spark.default.parallelism': '48' },
  ],
  [
    'a SQL shuffle',
    twoTasks(shuffled, { query: {}, settings: { 'spark.sql.shuffle.partitions': '2' } }),
    { 'spark.sql.shuffle.partitions': '48' },
  ],
  [
    'partitions that adaptive execution merged',
    twoTasks(shuffled, { query: { plan: 'AdaptiveSparkPlan\nAQEShuffleRead coalesced' } }),
    { 'spark.sql.adaptive.advisoryPartitionSizeInBytes': '2m' },
  ],
  [
    'partitions too large to have been merged',
    twoTasks({ shuffleRemoteBytes: 900 * MIB }, { query: { plan: 'AdaptiveSparkPlan coalesced' } }),
    {},
  ],
  [
    'a file scan',
    twoTasks({ inputBytes: 120 * MIB }, { query: { plan: 'Scan parquet' } }),
    { 'spark.sql.files.maxPartitionBytes': '5m' },
  ],
  ['a count that the code chose', twoTasks(shuffled), {}],
])('for %s, the fix names the setting that governs the stage', (_what, plan, conf) =>
  expect(findingsOf(plan)[0].fix.conf).toEqual(conf),
);

test('under dynamic allocation a long stage could have kept the executors that were let go', () => {
  const hosts = Object.fromEntries(
    Object.entries(BARE).map(([host, plan]) => [
      host,
      { ...plan, executor: host === 'w1' ? {} : { removedMs: START_MS + 11_000 } },
    ]),
  );
  const stages = [{ tasks: allBusy(0, 10, 2) }, { tasks: waves('w1', 4, 12, 212) }];
  expect(idsOf({ hosts, stages })).toEqual([]);
  expect(
    seconds(findingsOf({ hosts, stages, settings: { 'spark.dynamicAllocation.enabled': 'true' } })[0]),
  ).toBeCloseTo(150, 0);
});

test.each<[string, Plan]>([
  ['one full wave', { hosts: BARE, stages: [{ tasks: allBusy(0, 60, 60) }] }],
  ['short tasks', { hosts: BARE, stages: [{ tasks: waves('w1', 1, 0, 4) }] }],
  ['a task that only set itself up', twoTasks({ deserializeMs: 62_000 })],
  ['a retry of what was lost', { hosts: BARE, stages: [{ attempt: 1, tasks: waves('w1', 2, 0, 64) }] }],
  [
    'a narrow stage beside one that fills the other slots for longer',
    {
      hosts: BARE,
      stages: [
        { tasks: waves('w1', 4, 0, 60) },
        {
          tasks: [...['w2', 'w3', 'w4'].flatMap((host) => waves(host, 4, 0, 60, 2)), ...allBusy(60, 120, 2)],
        },
      ],
    },
  ],
])('is silent on %s', (_what, plan) => expect(idsOf(plan).join()).not.toContain('low-parallelism'));
