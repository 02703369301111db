import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../model/base/errors';
import { reviewSettings } from '../facts/settings/review';
import { planCluster } from './cluster';
import { ask, mibOf, unexplained, type Texts } from './request.fixture';

const STUDY = { nodes: 4, cores: 48, memory: '256g', manager: 'yarn' };
const plan = (more: Texts = {}) => planCluster(ask({ ...STUDY, ...more }));

test('four nodes of 48 cores on YARN get nine executors each', () => {
  expect(plan().conf).toEqual({
    'spark.executor.cores': '5',
    'spark.executor.memory': '8g',
    'spark.executor.memoryOverhead': '820m',
    'spark.executor.instances': '36',
    'spark.dynamicAllocation.enabled': 'false',
    'spark.driver.memory': '1g',
    'spark.driver.memoryOverhead': '384m',
  });
  expect(plan().model).toMatchObject({ executorsPerNode: 9, slots: 180, containerMiB: 9216 });
});

test.each<[string, Texts, object]>([
  ['standalone counts cores', { manager: 'standalone' }, { 'spark.cores.max': '180' }],
  ['Python gets a larger overhead', { python: true }, { 'spark.executor.memoryOverhead': '3277m' }],
  [
    'or memory of its own',
    { pythonMemory: '3g' },
    { 'spark.executor.memoryOverhead': '820m', 'spark.executor.pyspark.memory': '3g' },
  ],
  [
    'off-heap is turned on',
    { offHeap: '1.5g' },
    { 'spark.memory.offHeap.enabled': 'true', 'spark.memory.offHeap.size': '1536m' },
  ],
  [
    'Spark 2.4 needs it in the overhead',
    { offHeap: '1g', sparkVersion: '2.4' },
    { 'spark.executor.memoryOverhead': '1844m' },
  ],
  [
    'dynamic allocation tracks shuffles',
    { dynamic: true },
    {
      'spark.dynamicAllocation.maxExecutors': '36',
      'spark.dynamicAllocation.shuffleTracking.enabled': 'true',
    },
  ],
  [
    'or in 2.4 needs a service',
    { dynamic: true, sparkVersion: '2.4.8' },
    { 'spark.shuffle.service.enabled': 'true' },
  ],
  [
    "YARN's stock limits hold",
    { maxContainerMemory: '8g', maxContainerCores: 4 },
    { 'spark.executor.cores': '4', 'spark.executor.memory': '7g' },
  ],
  [
    'half a queue is spread evenly',
    { queueCores: 100, queueShare: '50%' },
    { 'spark.executor.cores': '4', 'spark.executor.instances': '12' },
  ],
  [
    'the driver holds what is collected',
    { collect: '2g' },
    { 'spark.driver.memory': '9g', 'spark.driver.maxResultSize': '3g' },
  ],
  [
    'tasks of two cores leave none over',
    { taskCpus: 2 },
    { 'spark.executor.cores': '4', 'spark.task.cpus': '2' },
  ],
])('%s', (_what, more, conf) => expect(plan(more).conf).toMatchObject(conf));

test('unlike nodes each get what they hold of one size of executor', () => {
  const { nodes, conf } = planCluster(ask({ nodeGroups: '4x48x256g, 2x16x64 GiB', manager: 'kubernetes' }));
  expect(nodes.map(({ executors }) => executors)).toEqual([15, 4]);
  expect(conf).toMatchObject({ 'spark.executor.cores': '3', 'spark.executor.instances': '68' });
});

test('many small nodes do not all keep a core for the driver', () => {
  const { nodes, notes } = plan({ nodes: 50, cores: 2, memory: '8g' });
  expect(nodes.map(({ count, driverCores }) => [count, driverCores])).toEqual([
    [49, 0],
    [1, 1],
  ]);
  expect(notes.join()).toContain('do not all get the same share');
});

test.each<[Texts, RegExp, Texts?]>([
  [
    { executorMemory: '300g' },
    /needs 330 GiB .* largest node has 230 GiB\. A heap of up to 209g would fit/,
    { executorMemory: '209g' },
  ],
  [
    { executorMemory: '8g', maxContainerMemory: '8g' },
    /largest container has 8 GiB\. A heap of up to 7g/,
    { executorMemory: '7g', maxContainerMemory: '8g' },
  ],
  [{ executorCores: 64 }, /needs 64 cores, .* has 47\. Executors of up to 47 cores/, { executorCores: 47 }],
  [
    { executors: 50, executorCores: 5 },
    /do not fit the nodes' cores\. Up to 36 would/,
    { executors: 36, executorCores: 5 },
  ],
  [
    { executors: 9, executorMemory: '8g', queueMemory: '64g' },
    /the queue's 64 GiB\. Up to 6 would/,
    { executors: 6, executorMemory: '8g', queueMemory: '64g' },
  ],
  [{ offHeap: '250g' }, /No heap would fit/],
  [{ executorMemory: '256m' }, /refuses a heap below 450 MiB/],
  [{ executorCores: 2, taskCpus: 4 }, /--executor-cores 4 or more/],
  [
    { collect: '100g' },
    /The driver needs .*--deploy-mode client.* no more than 52 GiB/,
    { collect: '51.9g' },
  ],
  [{ manager: 'kubernetes', dynamic: true, sparkVersion: '2.4' }, /no dynamic allocation on Kubernetes/],
  [{ cores: undefined }, /needs --cores/],
  [{ queueShare: 0.5 }, /share of a quota/],
])('%o is refused with its limit, and what it offers does fit', (more, message, offered) => {
  expect(() => plan(more)).toThrow(message);
  if (offered) expect(plan(offered).model.executors).toBeGreaterThan(0);
});

test('every plan fits every limit, in values that Spark accepts, or is refused in words', () => {
  const upTo = (most: number, least = 1) => fc.integer({ min: least, max: most });
  const maybe = <Value>(value: fc.Arbitrary<Value>) =>
    fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, value);
  const request = fc.record({
    groups: fc.array(fc.tuple(upTo(30), upTo(96), upTo(512)), { minLength: 1, maxLength: 3 }),
    manager: fc.constantFrom('standalone', 'yarn', 'kubernetes'),
    sparkVersion: fc.constantFrom('2.4', '3.0', '3.5', '4.1'),
    deployMode: fc.constantFrom('cluster', 'client'),
    dynamic: fc.boolean(),
    python: fc.boolean(),
    counts: fc.record({
      taskCpus: maybe(upTo(3)),
      executorCores: maybe(upTo(12)),
      executors: maybe(upTo(40)),
      queueCores: maybe(upTo(400)),
      maxContainerCores: maybe(upTo(8)),
    }),
    sizes: fc.record({
      offHeap: maybe(upTo(8000)),
      pythonMemory: maybe(upTo(8000)),
      executorMemory: maybe(upTo(40_000)),
      taskMemory: maybe(upTo(9000)),
      queueMemory: maybe(upTo(900_000)),
      maxContainerMemory: maybe(upTo(60_000)),
      collect: maybe(upTo(2000)),
    }),
  });
  let made = 0;
  fc.assert(
    fc.property(request, ({ groups, counts, sizes, ...rest }) => {
      const texts = {
        ...rest,
        ...counts,
        ...Object.fromEntries(Object.entries(sizes).map(([name, mib]) => [name, mib && `${mib}m`])),
        nodeGroups: groups.map((group) => `${group.join('x')}g`).join(),
      };
      let sizing;
      try {
        sizing = planCluster(ask(texts));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error.message).not.toMatch(/NaN|undefined|Infinity|-\d/);
        return;
      }
      made++;
      const { conf, nodes } = sizing;
      const booked = (mib: number) => (rest.manager === 'yarn' ? Math.ceil(mib / 1024) * 1024 : mib);
      const [cores, heap] = [Number(conf['spark.executor.cores']), mibOf(conf['spark.executor.memory'])];
      const overhead = mibOf(conf['spark.executor.memoryOverhead']);
      const leavesOffHeapOut =
        rest.manager !== 'standalone' &&
        (rest.sparkVersion === '2.4' || (rest.sparkVersion === '3.0' && rest.manager === 'kubernetes'));
      const offHeap = mibOf(conf['spark.memory.offHeap.size']);
      const container = booked(
        heap +
          (overhead || Math.max(384, heap / 10)) +
          (leavesOffHeapOut ? 0 : offHeap) +
          mibOf(conf['spark.executor.pyspark.memory']),
      );
      const executors = Number(
        conf['spark.dynamicAllocation.maxExecutors'] ??
          conf['spark.executor.instances'] ??
          conf['spark.cores.max'] / cores,
      );
      const driver =
        rest.deployMode === 'cluster'
          ? booked(mibOf(conf['spark.driver.memory']) + mibOf(conf['spark.driver.memoryOverhead']))
          : 0;

      expect(offHeap).toBe(sizes.offHeap ?? 0);
      if (leavesOffHeapOut) expect(overhead).toBeGreaterThan(offHeap);
      expect(executors).toBe(counts.executors ?? Math.max(1, executors));
      expect([cores, heap]).toEqual([counts.executorCores ?? cores, sizes.executorMemory ?? heap]);
      expect(container).toBeLessThanOrEqual(sizes.maxContainerMemory ?? Infinity);
      expect(cores).toBeLessThanOrEqual(counts.maxContainerCores ?? Infinity);
      expect(executors * container + driver).toBeLessThanOrEqual(sizes.queueMemory ?? Infinity);
      expect(executors * cores + Math.sign(driver)).toBeLessThanOrEqual(counts.queueCores ?? Infinity);
      expect(nodes.reduce((all, one) => all + one.count * one.executors, 0)).toBe(executors);
      expect(nodes.reduce((all, one) => all + one.count, 0)).toBe(
        groups.reduce((all, [count]) => all + count, 0),
      );
      for (const one of nodes) {
        expect(one.executors * container + one.driverMiB).toBeLessThan(one.memoryMiB);
        expect(one.executors * cores + one.driverCores).toBeLessThanOrEqual(one.cores);
      }
      expect(Math.max(...nodes.map(({ driverMiB }) => driverMiB))).toBeGreaterThanOrEqual(driver);
      expect(
        reviewSettings({ ...conf, 'spark.master': 'yarn' }, rest.sparkVersion).filter(
          ({ key }) => !(counts.executorCores && key === 'spark.executor.cores'),
        ),
      ).toEqual([]);
      expect(unexplained(sizing)).toEqual([]);
    }),
    { seed: 1, numRuns: 2000 },
  );
  expect(made).toBeGreaterThan(1200);
});
