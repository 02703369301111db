import { expect, test } from 'vitest';
import { allBusy, BARE, findingsOf, idsOf, seconds, type Plan } from '../../constructed.fixture';

const plan = (task: object, stage = {}, each = 0.04): Plan => ({
  hosts: BARE,
  stages: [{ tasks: allBusy(0, 20, each, task), ...stage }],
});
const overhead = { schedulerDelayMs: 20, deserializeMs: 10 };

test('8,000 tasks that are three quarters overhead', () => {
  const [finding, ...others] = findingsOf(plan(overhead));
  expect([finding.id, others]).toEqual(['tiny-tasks:overhead', []]);
  expect(finding.evidence.summary).toContain('8,000 tasks with a median of 40 ms, and 75%');
  expect(seconds(finding)).toBeGreaterThan(14);
  expect(seconds(finding)).toBeLessThan(20);
});

test('the fix fits what made the tasks', () => {
  expect(findingsOf(plan({ ...overhead, inputBytes: 9000 }))).toMatchObject([
    { cause: 'small-files', fix: { summary: expect.stringContaining('larger files') } },
  ]);
  const sql = {
    ...plan({ ...overhead, shuffleRemoteBytes: 900 }),
    query: {},
    settings: { 'spark.sql.shuffle.partitions': '8000' },
  };
  expect(findingsOf(sql)[0].fix.conf).toEqual({ 'spark.sql.shuffle.partitions': '80' });
  expect(
    findingsOf(plan(overhead, { description: 'Listing leaf files and directories for 8000 paths' }))[0].fix
      .conf,
  ).toEqual({
    'spark.sql.sources.parallelPartitionDiscovery.parallelism': '80',
  });
});

test.each<[string, Plan]>([
  ['short tasks that are mostly work', plan({ schedulerDelayMs: 4 })],
  ['longer tasks', plan({ schedulerDelayMs: 200 }, {}, 0.5)],
  ['a few waves of them', { hosts: BARE, stages: [{ tasks: allBusy(0, 0.4, 0.04, overhead) }] }],
])('is silent on %s', (_what, constructed) => expect(idsOf(constructed)).toEqual([]));
