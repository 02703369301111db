import { totalmem } from 'node:os';
import type { Step } from './spark-app';

export interface WorkerPlan {
  /** The CPUs that the worker is pinned to and its agent scoped to. */
  cpus: string;
  slots: number;
  megabits?: number;
  /** Keep the link's speed from the agent. */
  speedUnknown?: boolean;
  /** Start the worker only once the first step is under way. */
  late?: boolean;
}

export interface Setup {
  workers: WorkerPlan[];
  conf?: Record<string, string>;
  steps: Step[];
}

export interface Scenario extends Setup {
  name: string;
  /** The id of the finding that should come first; absent for a healthy run. */
  expected?: string;
  /** The same work with the fault fixed. */
  twin?: Partial<Setup>;
}

const pair = (each: Partial<WorkerPlan> = {}): WorkerPlan[] =>
  ['0', '1'].map((cpus) => ({ cpus, slots: 1, ...each }));
const hash = (millions: number, tasks: number): Step => ({
  workload: 'hash_ids',
  arguments: { millions, tasks },
});
const score = (hotShare: number): Step => ({
  workload: 'score_by_key',
  arguments: { records: 22_000, tasks: 8, hot_share: hotShare },
});
const shuffle: Step = { workload: 'shuffle_blobs', arguments: { megabytes: 300, tasks: 12 } };
const fill = (reuse: boolean): Step => ({
  workload: 'fill_buffers',
  arguments: { records: 4000, tasks: 8, reuse },
});
const halfOfMemory = `${Math.floor(totalmem() / 2 ** 21)}m`;

export const exportEvents = (bufferBytes: number, millions = 40, tasks = 8): Step => ({
  workload: 'export_events',
  arguments: { millions, tasks, buffer_bytes: bufferBytes },
});

export const SCENARIOS: Scenario[] = [
  {
    name: 'healthy mix',
    workers: pair({ megabits: 1000 }),
    steps: [hash(60, 12), shuffle, score(0), { workload: 'join_and_cache' }],
  },
  {
    name: 'one task',
    expected: 'cpu-imbalance:too-few-tasks',
    workers: pair(),
    steps: [hash(70, 1)],
    twin: { steps: [hash(70, 6)] },
  },
  {
    name: 'hot key',
    expected: 'cpu-imbalance:skew',
    workers: pair(),
    steps: [score(0.9)],
    twin: { steps: [score(0)] },
  },
  {
    name: 'late worker',
    expected: 'cpu-imbalance:late-executors',
    workers: [
      { cpus: '0', slots: 2 },
      { cpus: '1', slots: 2, late: true },
    ],
    conf: { 'spark.scheduler.minRegisteredResourcesRatio': '0.5' },
    steps: [hash(110, 2)],
    twin: { workers: pair({ slots: 2 }), conf: {} },
  },
  {
    name: 'locality wait',
    expected: 'cpu-imbalance:locality-wait',
    workers: pair(),
    steps: [{ workload: 'score_cached', arguments: { records: 16_000, tasks: 16 } }],
    twin: { conf: { 'spark.locality.wait': '0s' } },
  },
  {
    name: 'unbuffered writes',
    expected: 'sys-time:system-calls',
    workers: pair(),
    steps: [exportEvents(0)],
    twin: { steps: [exportEvents(65_536)] },
  },
  {
    name: 'a new buffer for each record',
    expected: 'sys-time:huge-page-faults',
    workers: pair(),
    steps: [fill(false)],
    twin: { steps: [fill(true)] },
  },
  {
    name: 'slow link',
    expected: 'network-saturation:link-full',
    workers: pair({ megabits: 40 }),
    steps: [shuffle],
    twin: { workers: pair({ megabits: 400 }) },
  },
  {
    name: 'slow link of unknown speed',
    expected: 'network-saturation:flat-top',
    workers: pair({ megabits: 40, speedUnknown: true }),
    steps: [shuffle],
    twin: { workers: pair({ megabits: 400, speedUnknown: true }) },
  },
  {
    name: 'three executors against one',
    expected: 'executor-imbalance:uneven',
    workers: [
      { cpus: '0', slots: 3 },
      { cpus: '1', slots: 1 },
    ],
    conf: { 'spark.executor.cores': '1' },
    steps: [hash(90, 4)],
    twin: { workers: pair() },
  },
  {
    name: 'one executor fills the memory',
    expected: 'executor-imbalance:stranded-cores',
    workers: [{ cpus: '0,1', slots: 2 }],
    conf: { 'spark.executor.cores': '1', 'spark.executor.memory': halfOfMemory, 'spark.cores.max': '1' },
    steps: [hash(70, 12)],
    twin: { conf: { 'spark.executor.cores': '2', 'spark.executor.memory': halfOfMemory } },
  },
];
