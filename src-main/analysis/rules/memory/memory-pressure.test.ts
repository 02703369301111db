import { expect, test } from 'vitest';
import { allBusy, findingsOf, fourHosts, GIB, idsOf, seconds, type Plan } from '../../constructed.fixture';

const spill = { memorySpilledBytes: 2.5 * GIB, diskSpilledBytes: 0.5 * GIB, shuffleRemoteBytes: 0.5 * GIB };
const plan = (task: object, more: Partial<Plan> = {}, host = {}): Plan => ({
  hosts: fourHosts(() => ({
    executors: [4],
    noAgent: true,
    executor: { unifiedMemoryBytes: 4 * GIB },
    ...host,
  })),
  settings: { 'spark.executor.memory': '7g', 'spark.sql.shuffle.partitions': '32' },
  stages: [{ tasks: allBusy(0, 120, 60, task) }],
  ...more,
});

test('partitions of 3 GiB against a share of 1 GiB get a count inside the window', () => {
  const [finding, ...others] = findingsOf(plan(spill, { query: {} }));
  expect([finding.id, seconds(finding), others]).toEqual(['memory-pressure:spill', 60, []]);
  expect(finding.fix.summary).toContain('From 96 to 192 would each fit');
  expect(finding.fix.conf).toEqual({ 'spark.sql.shuffle.partitions': '144' });
});

test('where no setting governs the partitions it asks for memory, but only if the nodes have it', () => {
  expect(findingsOf(plan(spill))[0].fix.conf).toEqual({ 'spark.executor.memory': '20992m' });
  const [{ fix }] = findingsOf(
    plan(spill, {}, { noAgent: false, inventory: { cores: 4, memoryBytes: 16 * GIB } }),
  );
  expect([fix.conf, fix.summary]).toEqual([{}, expect.stringContaining('no room')]);
});

test('spill and GC in one stage are one finding, named for the costlier', () => {
  expect(idsOf(plan({ ...spill, gcMs: 15_000 }))).toEqual(['memory-pressure:spill']);
  expect(idsOf(plan({ ...spill, gcMs: 45_000 }))).toEqual(['gc-pressure:collecting']);
});

test.each<[string, Plan]>([
  ['a trace of spill', plan({ memorySpilledBytes: 5e6, diskSpilledBytes: 1e6 })],
  ['a count of spilled memory with nothing on disk', plan({ memorySpilledBytes: 9 * GIB })],
])('is silent on %s', (_what, constructed) => expect(idsOf(constructed)).toEqual([]));
