import { expect, test } from 'vitest';
import {
  allBusy,
  BARE,
  findingsOf,
  FOUR,
  fourHosts,
  idsOf,
  seconds,
  START_MS,
  waves,
  type Plan,
} from '../../constructed.fixture';

const link = (rxBytesPerSec: number, txBytesPerSec: number) => ({
  cpu: { user: 0.02, sys: 0.01 },
  links: [{ name: 'eth0', rxBytesPerSec, txBytesPerSec }],
});
const fetchingJar: Plan = {
  settings: { 'spark.files.useFetchCache': 'false' },
  hosts: {
    ...fourHosts(() => ({
      executors: Array(30).fill(1),
      reading: (second) => second < 14 && link(31e6, 1e5),
    })),
    head: { executors: [0], reading: (second) => second < 14 && link(4e5, 124e6) },
  },
  stages: [
    {
      startMs: START_MS,
      tasks: FOUR.flatMap((host) => waves(host, 30, 0.05, 14, 13.95, { deserializeMs: 13_900 })),
    },
  ],
};

test("reference case: a trivial first stage takes 14 s while 120 executors fetch a jar through the driver's link", () => {
  const [finding, ...others] = findingsOf(fetchingJar);
  expect(others).toEqual([]);
  expect(finding).toMatchObject({
    id: 'slow-startup:downloads',
    evidence: { summary: expect.stringContaining("The driver's host sent 124 MB/s, 99% of its link") },
    fix: {
      summary: expect.stringContaining('a host downloads once'),
      conf: { 'spark.files.useFetchCache': 'true' },
    },
  });
  expect(14 - seconds(finding)).toBeLessThan(1.5);
});

test("live, it is found before the first tasks end, since the data comes from the driver's host", () => {
  expect(idsOf({ ...fetchingJar, until: 7 })).toEqual(['slow-startup:downloads']);
  const hosts = { ...fetchingJar.hosts, head: { executors: [0] } };
  expect(idsOf({ ...fetchingJar, hosts, until: 7 })).toEqual([]);
});

test('an executor that takes no task while a stage waits counts too, and without agents the reason stays open', () => {
  const [finding] = findingsOf({
    hosts: BARE,
    stages: [{ startMs: START_MS, tasks: allBusy(12, 40, 2) }],
  });
  expect([finding.id, seconds(finding)]).toEqual(['slow-startup:first-tasks', 12]);
  expect(finding.evidence.summary).toContain('agents would show');
});

test.each<[string, Plan]>([
  [
    'an ordinary cold start',
    {
      hosts: BARE,
      stages: [{ tasks: [...allBusy(0, 4, 4, { deserializeMs: 3000 }), ...allBusy(4, 20, 1)] }],
    },
  ],
  [
    'tasks that are all slow to deserialise',
    { hosts: BARE, stages: [{ tasks: allBusy(0, 80, 8, { deserializeMs: 6000 }) }] },
  ],
  ['a first stage that starts late', { hosts: BARE, stages: [{ tasks: allBusy(30, 60, 2) }] }],
])('is silent on %s', (_what, plan) => expect(idsOf(plan).join()).not.toContain('slow-startup'));
