import { expect, test } from 'vitest';
import { allBusy, construct, fourHosts, GIB, type HostPlan, type Plan } from '../constructed.fixture';
import { diagnose } from '../diagnosis/diagnose';
import { buildActivity } from '../facts/activity';
import { planCluster } from './cluster';
import { factsOf } from './from-run';
import { planPartitions } from './partitions';
import { ask } from './request.fixture';

const spill = { memorySpilledBytes: 2.5 * GIB, diskSpilledBytes: 0.5 * GIB, shuffleRemoteBytes: 0.5 * GIB };

function facts(task = {}, host: (name: string) => Partial<HostPlan> = () => ({}), more: Partial<Plan> = {}) {
  const observed = construct({
    hosts: fourHosts((name) => ({
      executors: [4],
      executor: { unifiedMemoryBytes: 4 * GIB },
      inventory: { cores: 4 },
      ...host(name),
    })),
    settings: { 'spark.master': 'yarn', 'spark.executor.memory': '8g', 'spark.yarn.isPython': 'true' },
    stages: [{ tasks: allBusy(0, 120, 60, task) }],
    ...more,
  });
  return factsOf(buildActivity(observed), diagnose(observed).plan);
}
const origins = ({ inputs }) =>
  Object.fromEntries(inputs.map(({ name, origin, text }) => [name, `${origin} ${text}`]));

test('a run that spilled gives the size of its data in memory, and the pool that executors reported', () => {
  const known = facts(spill);
  const plan = planPartitions(ask({}, known), known.stages);
  expect(origins(plan)).toMatchObject({
    dataset: 'measured 96 GiB',
    expansion: 'measured 5',
    executorMemory: 'configured 8 GiB',
    memoryFraction: 'assumed 0.6',
  });
  expect(plan.model).toMatchObject({ unifiedMiB: 4096, minPartitions: 96 });
  expect(plan.stages).toMatchObject([{ stageId: 0, tasks: 32, minPartitions: 96, maxPartitions: 192 }]);
  expect(planPartitions(ask({ executorMemory: '16g' }, known)).model.unifiedMiB).toBe(9650.4);
});

test("without spill it goes by tasks' peaks, and failing those assumes from the shuffle", () => {
  expect(facts({ peakExecutionBytes: GIB / 2 }).known.dataset).toMatchObject({
    origin: 'measured',
    value: 16 * 1024,
  });
  expect(facts({ shuffleRemoteBytes: GIB / 4 }).known.dataset).toMatchObject({
    origin: 'assumed',
    value: 32 * 1024,
  });
  expect(facts().known.dataset).toBeUndefined();
});

test('a cache counts whole, with what did not fit', () => {
  const cachedRdds = [
    { id: 1, name: '', storageLevel: 'Memory', partitions: 10, cachedPartitions: 4, memoryBytes: 2 * GIB },
  ];
  expect(facts({}, undefined, { cachedRdds }).known.cache).toMatchObject({
    origin: 'measured',
    value: 5 * 1024,
  });
});

test('nodes are measured by agents, assumed without them, and replaced by what is given', () => {
  expect(origins(planCluster(ask({}, facts())))).toMatchObject({
    nodes: 'measured 4',
    memory: 'measured 256 GiB',
    python: 'configured yes',
  });
  const unlike = facts({}, (name) => ({ inventory: { cores: name === 'w1' ? 8 : 4 } }));
  expect(origins(planCluster(ask({}, unlike))).nodeGroups).toBe('measured 1x8x256 GiB, 3x4x256 GiB');
  const bare = facts({}, () => ({ noAgent: true }));
  expect(origins(planCluster(ask({}, bare)))).toMatchObject({
    cores: 'assumed 4',
    memory: 'assumed 8.8 GiB',
  });
  expect(origins(planCluster(ask({ nodes: 9, cores: 16, memory: '64g' }, unlike)))).toMatchObject({
    nodes: 'given 9',
  });
});

test('on nodes of unknown size, the plan is the layout that is known to fit', () => {
  const { model, notes } = planCluster(
    ask(
      {},
      facts({}, () => ({ noAgent: true, executors: [16, 16] })),
    ),
  );
  expect(model).toMatchObject({ executors: 8, executorCores: 16, heapMiB: 8192 });
  expect(notes[0]).toContain('does not show how large');
});

test('off-heap memory that was set for large executors is not given to each of many small ones', () => {
  const settings = { 'spark.memory.offHeap.enabled': 'true', 'spark.memory.offHeap.size': '100g' };
  const known = facts({}, () => ({ executors: [24], inventory: { cores: 49 } }), { settings });
  expect(planCluster(ask({ deployMode: 'client' }, known)).model).toMatchObject({
    executorCores: 24,
    slots: 192,
  });
});

test("the heap for a task is the run's own, unless its fix plan changes that", () => {
  expect(facts().known.taskMemory).toMatchObject({ origin: 'configured', value: 2048 });
  expect(facts({ gcMs: 30_000 }).known.taskMemory).toMatchObject({ origin: 'measured', value: 4096 });
});
