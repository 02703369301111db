import { expect, test } from 'vitest';
import { findingsOf, FOUR, fourHosts, idsOf, START_MS, waves, type Plan } from '../../constructed.fixture';

const hosts = fourHosts(() => ({ executors: [30] }));
const everywhere = (from: number, to: number, each: number, extra = {}) =>
  FOUR.flatMap((host) => waves(host, 30, from, to, each, extra));
const lateHosts = (addedAt: number, cores = 48) =>
  fourHosts((host) => ({ executors: [30], inventory: { cores }, addedAt: host === 'w1' ? 0 : addedAt }));
const withTail = (extra: object): Plan => ({
  hosts,
  stages: [
    {
      shuffleReadBytes: 1e9,
      tasks: [
        ...everywhere(0, 10, 5, { shuffleRemoteBytes: 1e6 }),
        { host: 'w2', from: 5, to: 60, ...extra },
      ],
    },
  ],
});
const firstTookAll: Plan = { hosts: lateHosts(3), stages: [{ tasks: waves('w1', 17, 1, 41) }] };
const slowStart: Plan = {
  hosts: lateHosts(20, 30),
  stages: [{ tasks: [...waves('w1', 30, 0, 20, 5), ...everywhere(20, 200, 5)] }],
};
const twoOnOneCore = { executors: [2], inventory: { cores: 1 } };
const queuedOnOne: Plan = { hosts, stages: [{ tasks: waves('w1', 30, 0, 40, 2) }] };

test('reference case: the first worker to register took all 17 tasks', () => {
  expect(findingsOf(firstTookAll)).toMatchObject([
    {
      id: 'cpu-imbalance:late-executors',
      severity: 'warning',
      hosts: FOUR,
      stageIds: [0],
      evidence: {
        fromMs: START_MS + 1000,
        toMs: START_MS + 41_000,
        summary: expect.stringContaining('CPU was 35% against 0%'),
      },
      fix: {
        conf: {
          'spark.scheduler.minRegisteredResourcesRatio': '0.8',
          'spark.scheduler.maxRegisteredResourcesWaitingTime': '30s',
          'spark.cores.max': '120',
        },
      },
    },
  ]);
});

test('YARN already waits for 80%, and has no spark.cores.max', () => {
  expect(findingsOf({ ...firstTookAll, settings: { 'spark.master': 'yarn' } })[0].fix.conf).toEqual({
    'spark.scheduler.minRegisteredResourcesRatio': '1.0',
    'spark.scheduler.maxRegisteredResourcesWaitingTime': '30s',
  });
});

test.each<[string, Plan]>([
  ['slow-executor-start', slowStart],
  ['locality-wait', queuedOnOne],
  [
    'uneven-placement',
    { hosts: { w1: twoOnOneCore, w2: twoOnOneCore }, stages: [{ tasks: waves('w1', 2, 1, 41) }] },
  ],
  ['skew', withTail({ shuffleRemoteBytes: 2e7 })],
  ['slow-tasks', withTail({ shuffleRemoteBytes: 1e6 })],
  ['too-few-tasks', { hosts, stages: [{ tasks: waves('w1', 1, 0, 30) }] }],
  ['too-few-tasks', { hosts: lateHosts(3), stages: [{ tasks: waves('w1', 1, 0, 30) }] }],
  ['too-few-tasks', { hosts, stages: [{ tasks: [...everywhere(0, 20, 20), ...waves('w1', 2, 20, 40)] }] }],
])('names %s as the reason', (cause, plan) => expect(idsOf(plan)).toEqual([`cpu-imbalance:${cause}`]));

test.each<[string, Plan]>([
  ['an even stage', { hosts, stages: [{ tasks: everywhere(0, 60, 5) }] }],
  [
    'an ordinary tail',
    { hosts, stages: [{ tasks: [...everywhere(0, 100, 10), ...waves('w1', 5, 100, 110)] }] },
  ],
  ['a brief imbalance', { hosts, stages: [{ tasks: waves('w1', 1, 0, 4) }] }],
  ['one node', { hosts: { w1: { executors: [30] } }, stages: [{ tasks: waves('w1', 1, 0, 60) }] }],
  [
    'nodes busy with another stage',
    { hosts, stages: [{ tasks: waves('w1', 1, 0, 30) }, { tasks: everywhere(0, 30, 5) }] },
  ],
  [
    'dynamic allocation ramping up',
    { ...slowStart, settings: { 'spark.dynamicAllocation.enabled': 'true' } },
  ],
  ['a queue that locality cannot explain', { ...queuedOnOne, settings: { 'spark.locality.wait': '0' } }],
  [
    'tasks that Spark has dropped',
    { hosts, stages: [{ succeededTasks: 5000, taskCount: 5000, tasks: waves('w1', 30, 0, 40) }] },
  ],
  [
    'a task that only sleeps',
    {
      hosts: fourHosts(() => ({ executors: [30], reading: () => ({ cpu: { user: 0, sys: 0 } }) })),
      stages: [{ tasks: waves('w1', 1, 0, 30) }],
    },
  ],
])('is silent on %s', (_what, plan) => expect(idsOf(plan).join()).not.toContain('cpu-imbalance'));

test('one cause in several stages is one finding, priced over all of them', () => {
  const stages = [0, 30].map((from) => ({ shuffleReadBytes: 1e6, tasks: waves('w1', 1, from, from + 30) }));
  expect(findingsOf({ hosts, stages, settings: { 'spark.default.parallelism': '1' } })).toMatchObject([
    {
      stageIds: [0, 1],
      severity: 'critical',
      saving: { expectedMs: expect.closeTo(55_000, -3) },
      fix: { conf: { 'spark.default.parallelism': '60' } },
    },
  ]);
});

test("without agents, a reason keeps its own rule's name, and a placement goes by the tasks and says so", () => {
  const bare = fourHosts(() => ({ executors: [30], noAgent: true }));
  expect(idsOf({ hosts: bare, stages: [{ tasks: waves('w1', 1, 0, 30) }] })).toEqual([
    'low-parallelism:too-few-tasks',
  ]);
  const [finding] = findingsOf({ ...queuedOnOne, hosts: bare });
  expect(finding.evidence.summary).toContain('an agent on each host would confirm');
  expect(finding.saving!.expectedMs).toBe(30_000);
});

test('once found it stays, second by second, however long the stage then runs evenly', () => {
  const seen = Array.from(
    { length: 40 },
    (_, index) => idsOf({ ...slowStart, until: 5 * index + 3 }).length,
  ).join('');
  expect(seen).toMatch(/^0+1+$/);
});

test('a late node is not called passed over while its lateness has yet to cost anything', () => {
  const plan = {
    hosts: { w1: twoOnOneCore, w2: { ...twoOnOneCore, addedAt: 4 } },
    stages: [{ tasks: waves('w1', 2, 1, 41) }],
  };
  const seen = Array.from({ length: 20 }, (_, second) => idsOf({ ...plan, until: 5 + second })).flat();
  expect([...new Set(seen)]).toEqual(['cpu-imbalance:late-executors']);
});
