import { expect, test } from 'vitest';
import { findingsOf, FOUR, fourHosts, idsOf, seconds, waves, type Plan } from '../../constructed.fixture';

const FETCHING = { shuffleRemoteBytes: 40e6, fetchWaitMs: 8000 };

/** A 50 s stage between two that only compute. */
function plan({
  rx = (() => 123e6) as (second: number) => number,
  tx = 0,
  task = FETCHING as object,
  user = 0.1,
  known = true,
  settings = {},
}): Plan {
  const stage = (from: number, to: number, extra = {}) => ({
    tasks: FOUR.flatMap((host) => waves(host, 30, from, to, 10, extra)),
  });
  return {
    settings,
    hosts: fourHosts((host) => ({
      executors: [30],
      inventory: { cores: 30, ...(known ? {} : { links: [{ name: 'eth0' }] }) },
      reading: (second) =>
        second >= 10 &&
        second < 60 && {
          cpu: { user, sys: 0 },
          links: [{ name: 'eth0', rxBytesPerSec: rx(second), txBytesPerSec: host === 'w1' ? tx : 0 }],
        },
    })),
    stages: [stage(0, 10), stage(10, 60, task), stage(60, 70)],
  };
}

test('reference case: gigabit links flat at 125 MB/s for 50 s take about 10 s on faster ones, not 5', () => {
  const [finding, ...others] = findingsOf(plan({}));
  expect(others).toEqual([]);
  expect(finding).toMatchObject({
    id: 'network-saturation:link-full',
    severity: 'critical',
    hosts: FOUR,
    stageIds: [1],
  });
  expect(finding.evidence.summary).toContain('received 123 MB/s, 98% of its 1 Gbit/s');
  expect(finding.fix).toMatchObject({
    summary: expect.stringContaining('10 Gbit/s'),
    conf: { 'spark.io.compression.codec': 'zstd' },
  });
  expect(50 - seconds(finding)).toBeGreaterThan(8);
  expect(50 - seconds(finding)).toBeLessThan(13);
});

test("a sender's full link is found by the others' waiting", () => {
  expect(findingsOf(plan({ rx: () => 41e6, tx: 123e6 }))).toMatchObject([
    { hosts: ['w1'], evidence: { summary: expect.stringContaining('sent 123 MB/s') } },
  ]);
});

test('the fix fits the settings and the kind of traffic', () => {
  const confOf = (options: object) => findingsOf(plan(options))[0].fix.conf;
  expect(confOf({ settings: { 'spark.shuffle.compress': 'false' } })).toEqual({
    'spark.shuffle.compress': 'true',
  });
  expect(confOf({ settings: { 'spark.io.compression.codec': 'zstd' } })).toEqual({});
  expect(confOf({ task: { inputBytes: 40e6 } })).toEqual({});
});

test('without a known speed, a flat top with fetch wait is at most a warning', () => {
  expect(findingsOf(plan({ known: false }))).toMatchObject([
    { id: 'network-saturation:flat-top', severity: 'warning' },
  ]);
});

test("traffic that is not the job's is named as such, once the stage's bytes are all in", () => {
  const others = plan({ task: { shuffleRemoteBytes: 1e6, fetchWaitMs: 8000 } });
  expect(idsOf(others)).toEqual(['network-saturation:other-traffic']);
  expect(idsOf({ ...others, until: 40 })).toEqual([]);
});

test.each<[string, Plan]>([
  [
    'a full link that no task waits for',
    plan({ task: { shuffleRemoteBytes: 40e6, fetchWaitMs: 100 }, user: 0.98 }),
  ],
  ['a full link beside tasks that sleep', plan({ task: {} })],
  ['fetch wait on a link with room', plan({ rx: () => 60e6 })],
  ['a short burst', plan({ rx: (second) => (second < 14 ? 123e6 : 1e6) })],
  ['uneven traffic of unknown capacity', plan({ known: false, rx: (second) => 20e6 * (1 + (second % 6)) })],
  ['a steady stream of unknown capacity', plan({ known: false, task: { inputBytes: 40e6 } })],
])('is silent on %s', (_what, constructed) => expect(idsOf(constructed)).toEqual([]));
