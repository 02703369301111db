import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  allBusy,
  BARE,
  construct,
  FOUR,
  fourHosts,
  GIB,
  waves,
  type HostPlan,
  type Plan,
} from '../../constructed.fixture';
import { diagnose } from '../../diagnosis/diagnose';
import { reviewSettings } from '../../facts/settings/review';
import { ask, mibOf, type Texts } from '../request.fixture';

const diagnosisOf = (plan: Plan, cluster?: Texts) =>
  diagnose(construct(plan), { cluster: cluster && ask(cluster), questions: [] });
const GC = { gcMs: 2500 };
const SPILL = { memorySpilledBytes: 2.5 * GIB, diskSpilledBytes: 0.5 * GIB, shuffleRemoteBytes: 0.5 * GIB };
const TINY = { schedulerDelayMs: 60, deserializeMs: 30, shuffleRemoteBytes: 900 };
const collecting: Plan = {
  hosts: BARE,
  settings: { 'spark.master': 'yarn', 'spark.executor.memory': '8g' },
  stages: [{ tasks: allBusy(0, 60, 5, GC) }],
};

test('one finding is one change, with its current and proposed values and its own saving', () => {
  const { findings, plan } = diagnosisOf(collecting);
  expect(plan).toMatchObject({
    conf: { 'spark.executor.memory': '16g' },
    changes: [
      {
        findingIds: ['gc-pressure:collecting'],
        settings: [{ key: 'spark.executor.memory', current: '8g', proposed: '16g' }],
      },
    ],
    manual: [],
    saving: findings[0].saving,
    fit: { status: 'unknown' },
  });
});

test.each<[Texts, RegExp]>([
  [{ maxContainerMemory: '12g' }, /need 18 GiB, and the largest container has 12 GiB/],
  [{ queueMemory: '50g' }, /queue's quota/],
  [{ nodes: 4, cores: 4, memory: '16g' }, /The nodes hold 0 of the 4 executors/],
])('a change that breaks %o is left out', (cluster, reason) =>
  expect(diagnosisOf(collecting, cluster).plan).toMatchObject({
    conf: {},
    saving: null,
    leftOut: [{ reason: expect.stringMatching(reason) }],
  }),
);

test('twice the slots and half the time for each task save three quarters, not all', () => {
  const { findings, plan } = diagnosisOf({
    hosts: fourHosts(() => ({ executors: [4], inventory: { cores: 8 } })),
    settings: { 'spark.master': 'yarn', 'spark.executor.memory': '4g' },
    stages: [{ tasks: allBusy(0, 80, 5, { gcMs: 2625 }) }],
  });
  expect(findings.map(({ saving }) => saving!.expectedMs)).toEqual([40_000, 40_000]);
  expect(plan.saving!.expectedMs).toBe(60_000);
  expect(plan.changes).toHaveLength(1);
  expect(plan).toMatchObject({
    conf: { 'spark.executor.cores': '4', 'spark.executor.memory': '8g', 'spark.executor.instances': '8' },
    fit: { status: 'checked' },
  });
});

test('of two heaps the larger serves both', () => {
  const { findings, plan } = diagnosisOf({
    ...collecting,
    stages: [...collecting.stages, { tasks: allBusy(60, 180, 60, SPILL) }],
  });
  const heaps = findings.map(({ fix }) => mibOf(fix.conf['spark.executor.memory']));
  expect(new Set(heaps).size).toBe(2);
  expect(mibOf(plan.conf['spark.executor.memory'])).toBe(Math.max(...heaps));
});

test('fewer partitions are not advised beside a lack of memory', () => {
  const { plan } = diagnosisOf({
    ...collecting,
    query: {},
    settings: { ...collecting.settings, 'spark.sql.shuffle.partitions': '3200' },
    stages: [...collecting.stages, { tasks: allBusy(60, 80, 0.1, TINY) }],
  });
  expect(plan.conf).toEqual({ 'spark.executor.memory': '16g' });
  expect(plan.leftOut).toMatchObject([
    { findingId: 'tiny-tasks:overhead', reason: expect.stringContaining('short of memory') },
  ]);
});

test('a standalone worker is never asked for a larger executor than it has given', () => {
  const { plan } = diagnosisOf({
    hosts: fourHosts(() => ({ executors: [2], inventory: { cores: 8 } })),
    stages: [{ tasks: FOUR.flatMap((host) => waves(host, 2, 0, 60, 2)) }],
  });
  expect(plan).toMatchObject({
    conf: { 'spark.executor.cores': '2', 'spark.cores.max': '32' },
    manual: [{ kind: 'cluster' }],
    settingsSaving: null,
  });
});

test('dead settings are deleted, and a misspelt one gives way to a measured one', () => {
  const settings = {
    ...collecting.settings,
    'spark.storage.memoryFraction': '0.6',
    'spark.executor.memoryOverhed': '2g',
  };
  expect(
    diagnosisOf({ ...collecting, settings })
      .plan.changes.flatMap((change) => change.settings)
      .slice(1),
  ).toEqual([
    { key: 'spark.storage.memoryFraction', current: '0.6', proposed: null },
    { key: 'spark.executor.memoryOverhead', current: null, proposed: '2g' },
    { key: 'spark.executor.memoryOverhed', current: '2g', proposed: null },
  ]);
  const { plan } = diagnosisOf({
    ...collecting,
    settings: { 'spark.master': 'yarn', 'spark.executor.memroy': '512m' },
  });
  expect([plan.conf, plan.leftOut[0].findingId]).toEqual([
    { 'spark.executor.memory': '2g' },
    'settings:misspelt',
  ]);
});

const FAULTS = ['gc', 'spill', 'tiny', 'narrow', 'skew', 'heap', 'container', 'healthy'] as const;

function faultyRun({
  faults,
  cores,
  perNode,
  spareCores,
  nodeGiB,
  heapGiB,
  offHeapGiB,
  master,
  isSql,
  isUneven,
}): Plan {
  const host = (name: string): HostPlan => ({
    executors: Array(isUneven && name !== 'w1' ? 1 : perNode).fill(cores),
    inventory: { cores: cores * perNode + spareCores, memoryBytes: nodeGiB * GIB },
    executor: { peakHeapBytes: faults.includes('gc') ? undefined : 0.2 * heapGiB * GIB },
  });
  const hosts = fourHosts(host);
  const busy = (from: number, seconds: number, each: number, extra = {}) =>
    FOUR.flatMap((name) =>
      waves(name, hosts[name].executors.length * cores, from, from + seconds, each, extra),
    );
  const failing = (from: number, error: string) => [
    { host: 'w1', from, to: from + 20, status: 'failed' as const, error },
    ...busy(from + 20, 40, 20),
  ];
  const stages = faults.map((fault, index) => {
    const from = 60 * index;
    const tasks = {
      gc: () => busy(from, 60, 15, { gcMs: 7000 }),
      spill: () => busy(from, 60, 20, SPILL),
      tiny: () => [...busy(from, 8, 0.1, TINY)],
      narrow: () => waves('w1', 1, from, from + 60, 60, { shuffleRemoteBytes: GIB }),
      skew: () =>
        busy(from, 5, 5, { shuffleRemoteBytes: 1e7 }).map((task, at) =>
          at ? task : { ...task, to: from + 60, shuffleRemoteBytes: 1e9 },
        ),
      heap: () => failing(from, 'java.lang.OutOfMemoryError: Java heap space'),
      container: () => failing(from, 'Container killed by YARN for exceeding physical memory limits'),
      healthy: () => busy(from, 60, 10),
    }[fault]();
    return { tasks };
  });
  const governed = stages[faults.findIndex((fault) => ['tiny', 'spill', 'narrow'].includes(fault))];
  const settings = {
    'spark.master': master,
    'spark.executor.memory': `${heapGiB}g`,
    'spark.sql.shuffle.partitions': String(governed?.tasks.length ?? 200),
    ...(offHeapGiB && {
      'spark.memory.offHeap.enabled': 'true',
      'spark.memory.offHeap.size': `${offHeapGiB}g`,
    }),
  };
  return { hosts, stages, settings, query: isSql ? { plan: 'SortMergeJoin Inner' } : undefined };
}

test('whatever the faults, no two changes conflict and the plan fits the nodes', { timeout: 120_000 }, () => {
  const upTo = (most: number, least = 1) => fc.integer({ min: least, max: most });
  const shape = fc.record({
    faults: fc.shuffledSubarray([...FAULTS], { minLength: 1, maxLength: 4 }),
    ...{
      cores: upTo(4),
      perNode: upTo(3),
      spareCores: fc.constantFrom(0, 0, 5, 12),
      heapGiB: upTo(16),
      offHeapGiB: fc.constantFrom(0, 0, 3),
    },
    ...{
      roominess: fc.constantFrom(1.5, 2, 3, 6),
      master: fc.constantFrom('yarn', 'k8s://api', 'spark://master'),
      isSql: fc.boolean(),
      isUneven: fc.boolean(),
    },
  });
  const seen = { joined: 0, leftOut: 0, grown: 0, several: 0 };
  fc.assert(
    fc.property(shape, ({ roominess, ...given }) => {
      const { perNode, heapGiB, offHeapGiB, master } = given;
      const nodeGiB = Math.ceil(roominess * perNode * (heapGiB + offHeapGiB + 1));
      const run = faultyRun({ ...given, nodeGiB });
      const { findings, plan } = diagnosisOf(run);
      const after = { ...run.settings, ...plan.conf };

      const changed = plan.changes.flatMap(({ settings }) => settings);
      expect(changed.map(({ key }) => key).sort()).toEqual(Object.keys(plan.conf).sort());
      for (const { key, current, proposed } of changed)
        expect([current, proposed]).toEqual([run.settings![key] ?? null, after[key]]);
      const placed = [
        ...plan.changes.flatMap(({ findingIds }) => findingIds),
        ...[...plan.manual, ...plan.leftOut].map(({ findingId }) => findingId),
      ];
      for (const { id, severity } of findings) if (severity !== 'info') expect(placed).toContain(id);
      expect(reviewSettings(after, '3.5.5')).toEqual([]);

      const cores = Number(after['spark.executor.cores'] ?? given.cores);
      const heap = mibOf(after['spark.executor.memory']);
      const footprint =
        heap +
        (mibOf(after['spark.executor.memoryOverhead']) || Math.max(384, heap / 10)) +
        1024 * offHeapGiB;
      const count = master.startsWith('spark')
        ? Number(after['spark.cores.max']) / cores
        : Number(after['spark.executor.instances']);
      const onNode = Math.ceil(count / 4) || perNode;
      expect(onNode * footprint).toBeLessThan(nodeGiB * 1024);
      expect(onNode * cores).toBeLessThanOrEqual(given.cores * perNode + given.spareCores);

      const isShort = findings.some(
        ({ id, severity }) => severity !== 'info' && /^(gc-|memory-p|failures:(heap|container))/.test(id),
      );
      if (isShort) {
        expect(heap / cores).toBeGreaterThanOrEqual((0.9 * 1024 * heapGiB) / given.cores);
        expect(Number(after['spark.sql.shuffle.partitions'])).toBeGreaterThanOrEqual(
          Number(run.settings!['spark.sql.shuffle.partitions']),
        );
      }
      for (const { id, fix, rule } of findings) {
        const isTaken = plan.changes.some(({ findingIds }) => findingIds.includes(id));
        if (isTaken && /^(gc-|memory-p|fail)/.test(rule))
          expect(heap).toBeGreaterThanOrEqual(mibOf(fix.conf['spark.executor.memory']));
      }
      expect(plan.saving?.expectedMs ?? 0).toBeLessThanOrEqual(60_000 * given.faults.length);

      seen.joined += Number(plan.changes.some(({ findingIds }) => findingIds.length > 1));
      seen.several += Number(plan.changes.length > 1);
      seen.leftOut += Number(plan.leftOut.length > 0);
      seen.grown += Number(plan.fit.status === 'checked');
    }),
    { seed: 1, numRuns: 300 },
  );
  for (const times of Object.values(seen)) expect(times).toBeGreaterThan(10);
});
