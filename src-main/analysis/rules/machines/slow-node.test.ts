import { expect, test } from 'vitest';
import type { Reading } from '../../../model/nodes/node';
import {
  BARE,
  findingsOf,
  FOUR,
  fourHosts,
  idsOf,
  seconds,
  waves,
  type Plan,
} from '../../constructed.fixture';

const FULL = { user: 0.97, sys: 0.03 };
const other = (pid: number, cpuCores: number, more = {}) => ({
  pid,
  name: 'gzip',
  role: 'other' as const,
  cpuCores,
  rssBytes: 1,
  ...more,
});
/** Tasks on w1 take `each` seconds where the others' take one. */
const tasks = (each: number, extra = {}) =>
  FOUR.flatMap((host) =>
    waves(host, 4, 0, 70, host === 'w1' ? each : 1, { inputBytes: 1e6, ...(host === 'w1' && extra) }),
  );
const watched = (reading: Reading, each = 2, until = 70, cores = 4): Plan => ({
  hosts: fourHosts((host) => ({
    executors: [4],
    inventory: { cores },
    reading: (second) => host === 'w1' && second < until && reading,
  })),
  stages: [{ tasks: tasks(each) }],
});

test('it names the host and the competing process, and prices half of one node in four', () => {
  const [finding, ...others] = findingsOf(watched({ cpu: FULL, processes: [other(41, 1), other(42, 1)] }));
  expect([finding.id, finding.hosts, others]).toEqual(['slow-node:busy-neighbour', ['w1'], []]);
  expect(finding.evidence.summary).toContain('gzip (pid 41 and 42) used 50% of the CPU of w1');
  expect(seconds(finding)).toBeCloseTo(70 / 8, -0.3);
});

test.each<[string, Plan]>([
  [
    'busy-neighbour',
    watched({ cpu: FULL, processes: [other(9, 2, { name: 'java', role: 'executor', appId: 'app-2' })] }),
  ],
  ['steal', watched({ cpu: { user: 0.5, sys: 0, steal: 0.5 } })],
  ['throttled', watched({ cpu: { ...FULL, throttled: 0.95 } }, 2, 70, 2.5)],
  ['slower-host', watched({ cpu: FULL })],
  ['slower-host', { hosts: BARE, stages: [{ tasks: tasks(2) }] }],
])('names %s (%#)', (cause, plan) => expect(idsOf(plan)).toEqual([`slow-node:${cause}`]));

test('without an agent it says what one would tell', () =>
  expect(findingsOf({ hosts: BARE, stages: [{ tasks: tasks(2) }] })[0].evidence.summary).toContain(
    'An agent on w1 would',
  ));

test.each<[string, Plan]>([
  [
    'a neighbour while cores are free',
    watched({ cpu: { user: 0.4, sys: 0 }, processes: [other(41, 2)] }, 1, 70, 16),
  ],
  [
    "the application's own processes",
    watched({ cpu: FULL, processes: [other(9, 4, { role: 'executor', appId: 'app-1' })] }, 1),
  ],
  ['a spell of steal', watched({ cpu: { user: 0.6, sys: 0, steal: 0.4 } }, 1, 10)],
  ['a host whose tasks read more', { hosts: BARE, stages: [{ tasks: tasks(2, { inputBytes: 2e6 }) }] }],
  ['a host whose tasks read from afar', { hosts: BARE, stages: [{ tasks: tasks(2, { locality: 'ANY' }) }] }],
])('is silent on %s', (_what, plan) => expect(idsOf(plan).join()).not.toContain('slow-node'));
