import { expect, test } from 'vitest';
import {
  allBusy,
  construct,
  findingsOf,
  fourHosts,
  GIB,
  idsOf,
  seconds,
  type Plan,
} from '../../constructed.fixture';
import { diagnose } from '../../diagnosis/diagnose';

const hosts = fourHosts(() => ({ executors: [4], noAgent: true, executor: { unifiedMemoryBytes: 4 * GIB } }));
const rdd = {
  id: 7,
  name: 'rows',
  storageLevel: 'Memory Deserialized 1x Replicated',
  partitions: 32,
  memoryBytes: 12 * GIB,
};
/** Half of the partitions are read from the cache in a second, and half are computed again in twenty. */
const reread = (from: number) => ({
  rddIds: [7],
  tasks: [...allBusy(from, from + 1, 1), ...allBusy(from + 1, from + 21, 20)],
});
const plan = (cached: object, stages: Plan['stages'] = [reread(40), reread(61)]): Plan => ({
  hosts,
  settings: { 'spark.executor.memory': '7g' },
  cachedRdds: [{ ...rdd, ...cached }],
  stages: [{ rddIds: [7], tasks: allBusy(0, 40, 20) }, ...stages],
});

test('half of an RDD fits, and two stages compute the rest again', () => {
  const [finding, ...others] = findingsOf(plan({ cachedPartitions: 16 }));
  expect([finding.id, finding.stageIds, seconds(finding), others]).toEqual([
    'cache-pressure:partly-fits',
    [1, 2],
    38,
    [],
  ]);
  expect(finding.fix.conf).toEqual({ 'spark.executor.memory': '14g' });
});

test('what overflowed to disk counts as not held', () =>
  expect(findingsOf(plan({ cachedPartitions: 32, diskBytes: 12 * GIB }))[0].title).toContain('Only 50%'));

const spilling = (memorySpilledBytes: number) => [
  { rddIds: [7], tasks: allBusy(40, 100, 30, { memorySpilledBytes, diskSpilledBytes: 1e8 }) },
];
test('a cache that fits can squeeze execution, unless the tasks would have spilled anyway', () => {
  expect(findingsOf(plan({ cachedPartitions: 32 }, spilling(0.75 * GIB)))).toMatchObject([
    { id: 'cache-pressure:squeezes-execution', fix: { conf: { 'spark.memory.storageFraction': '0.25' } } },
  ]);
  expect(idsOf(plan({ cachedPartitions: 32 }, spilling(3 * GIB)))).toEqual(['memory-pressure:spill']);
});

test('without sizes it says that it could not look', () =>
  expect(
    diagnose(construct(plan({ memoryBytes: undefined })))
      .gaps.map(({ message }) => message)
      .join(),
  ).toContain('logBlockUpdates'));

test.each<[string, Plan]>([
  ['a cache that fits', plan({ cachedPartitions: 32 })],
  ['a cache that is never read again', plan({ cachedPartitions: 16 }, [])],
  ['partitions that no action has asked for', plan({ partitions: 200, cachedPartitions: 32 })],
])('is silent on %s', (_what, constructed) => expect(idsOf(constructed)).toEqual([]));
