import { expect, test } from 'vitest';
import { allBusy, findingsOf, fourHosts, GIB, idsOf, seconds, type Plan } from '../../constructed.fixture';

const plan = (gcMs: number, memory = '4g', more: Partial<Plan> = {}, peakHeapBytes?: number): Plan => ({
  hosts: fourHosts(() => ({ executors: [4], noAgent: true, executor: { peakHeapBytes } })),
  settings: { 'spark.executor.memory': memory },
  stages: [{ rddIds: [3], tasks: allBusy(0, 100, 10, { gcMs }) }],
  ...more,
});
const cached = (name: string) => ({
  cachedRdds: [{ id: 3, name, storageLevel: 'Memory Deserialized 1x Replicated', partitions: 160 }],
});

test('43% in GC is priced down to an ordinary share, and gets a larger heap', () => {
  const [finding] = findingsOf(plan(4300));
  expect(finding).toMatchObject({
    title: 'Garbage collection takes 43% of task time in stage 0',
    fix: { conf: { 'spark.executor.memory': '8g' } },
  });
  expect(seconds(finding)).toBeCloseTo(40, 1);
});

test.each<[string, Plan, string]>([
  ['objects are cached', plan(4300, '4g', cached('users')), 'MEMORY_ONLY_SER'],
  ['the heap is large already', plan(4300, '30g'), 'fewer tasks at once'],
  ['the heap was never near full', plan(4300, '16g', {}, 3 * GIB), 'System.gc()'],
])('more memory is not advised where %s', (_what, constructed, words) =>
  expect(findingsOf(constructed).map(({ fix }) => [fix.conf, fix.summary])).toEqual([
    [{}, expect.stringContaining(words)],
  ]),
);

test('a cached table is no heap of objects', () =>
  expect(findingsOf(plan(4300, '4g', cached('*(1) Project [id]\n')))[0].fix.summary).not.toContain(
    'MEMORY_ONLY_SER',
  ));

test('is silent on an ordinary share', () => expect(idsOf(plan(1200))).toEqual([]));
