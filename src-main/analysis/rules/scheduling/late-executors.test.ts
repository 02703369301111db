import { expect, test } from 'vitest';
import {
  allBusy,
  findingsOf,
  fourHosts,
  idsOf,
  seconds,
  START_MS,
  waves,
  type Plan,
} from '../../constructed.fixture';

const arriving = (addedAt: number, more = {}) =>
  fourHosts((host) => ({ executors: [4], noAgent: true, addedAt: host === 'w1' ? 0 : addedAt, ...more }));
const tookAll: Plan = { hosts: arriving(3), stages: [{ tasks: waves('w1', 4, 1, 61) }] };
const queued: Plan = {
  hosts: arriving(20),
  stages: [{ tasks: [...waves('w1', 4, 0, 20, 5), ...allBusy(20, 60, 5)] }],
};

test('the first executor took every task: wait, with a unit, and on standalone with spark.cores.max', () => {
  expect(findingsOf(tookAll)).toMatchObject([
    {
      id: 'late-executors:first-took-all',
      // Nothing shows that the tasks were in each other's way.
      saving: { lowMs: 0 },
      fix: {
        conf: {
          'spark.scheduler.minRegisteredResourcesRatio': '0.8',
          'spark.scheduler.maxRegisteredResourcesWaitingTime': '30s',
          'spark.cores.max': '16',
        },
      },
    },
  ]);
});

test('tasks that were seen to share a core gain their share, less the wait', () => {
  const [finding] = findingsOf({
    ...tookAll,
    hosts: arriving(11, { noAgent: false, inventory: { cores: 1 } }),
  });
  expect(seconds(finding)).toBe(60 - 15 - 10);
});

test('tasks queued until the rest came: waiting would not help', () => {
  const [finding, ...others] = findingsOf(queued);
  expect([finding.id, finding.fix.conf, seconds(finding), others]).toEqual([
    'late-executors:slow-to-arrive',
    {},
    15,
    [],
  ]);
});

test.each<[string, Plan]>([
  ['dynamic allocation', { ...queued, settings: { 'spark.dynamicAllocation.enabled': 'true' } }],
  ['a wait that would cost more than it saves', { ...tookAll, hosts: arriving(58) }],
  ['a single task', { hosts: arriving(3), stages: [{ tasks: waves('w1', 1, 1, 61) }] }],
  ['executors that came before the stage', { hosts: arriving(9), stages: [{ tasks: allBusy(10, 60, 5) }] }],
  [
    'the replacements of a lost executor',
    {
      ...queued,
      hosts: {
        ...queued.hosts,
        w0: { executors: [1], noAgent: true, executor: { removedMs: START_MS + 1000 } },
      },
    },
  ],
])('is silent on %s', (_what, plan) => expect(idsOf(plan).join()).not.toContain('late-executors'));
