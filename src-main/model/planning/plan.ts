import { formatCount, formatMiB } from '../base/units';
import type { SparkSettings } from '../run/spark-settings';
import type { InputName, NodeGroup } from './plan-inputs';

/** What `stokehold plan` prints. Fields may be added, but never changed or removed. Sizes are in MiB. */

export const PLAN_SCHEMA_VERSION = 1;

/**
 * `measured` by agents or by Spark; `configured` in the run's settings; `planned` by an earlier step of the same
 * plan; `assumed` for want of any of those.
 */
export type InputOrigin = 'given' | 'measured' | 'configured' | 'planned' | 'assumed';

export interface UsedInput {
  name: InputName;
  value: unknown;
  text: string;
  origin: InputOrigin;
  note: string;
}

export interface Sizing<Model> {
  schemaVersion: number;
  inputs: UsedInput[];
  /** The bare arithmetic. */
  model: Model;
  /** With headroom, in values that Spark accepts. */
  conf: SparkSettings;
  /** For each field of `model` and each key of `conf`. */
  reasons: Record<string, string>;
  notes: string[];
}

export interface ClusterModel {
  executors: number;
  executorsPerNode: number;
  executorCores: number;
  slots: number;
  heapMiB: number;
  overheadMiB: number;
  offHeapMiB: number;
  pythonMiB: number;
  containerMiB: number;
  largestHeapMiB: number;
  driverMiB: number;
}

/** Nodes of one size that hold the same. */
export interface PackedNodes extends NodeGroup {
  reserveCores: number;
  reserveMiB: number;
  /** Kept free for the driver. */
  driverCores: number;
  driverMiB: number;
  executors: number;
}

export interface ClusterPlan extends Sizing<ClusterModel> {
  nodes: PackedNodes[];
}

export interface MemoryModel {
  userMiB: number;
  storageMiB: number;
  executionMiB: number;
  heapMiB: number;
  memoryFraction: number;
  storageFraction: number;
}

/** An executor's heap as `conf` divides it once the cache is filled. The parts add up to the heap. */
export interface HeapRegions {
  reservedMiB: number;
  userMiB: number;
  storageMiB: number;
  executionMiB: number;
}

export interface MemoryPlan extends Sizing<MemoryModel> {
  regions: HeapRegions;
}

export interface PartitionModel {
  tasksPerExecutor: number;
  unifiedMiB: number;
  executionMiB: number;
  taskMiB: number;
  minPartitions: number;
  maxPartitions: number;
  partitions: number;
  partitionMiB: number;
}

export interface PartitionBound {
  by: 'memory' | 'cores' | 'input';
  min: number;
  max: number;
}

/** The window of one stage of a run. */
export interface StageWindow {
  stageId: number;
  tasks: number;
  /** If not, its source decides its partitions. */
  readsShuffle: boolean;
  datasetMiB: number;
  origin: InputOrigin;
  minPartitions: number;
  maxPartitions: number;
}

export interface PartitionPlan extends Sizing<PartitionModel> {
  bounds: PartitionBound[];
  decidedBy: PartitionBound['by'];
  stages: StageWindow[];
}

/** A step of the whole plan, or why it cannot be made. */
export type Step<Plan> = { plan: Plan; error?: undefined } | { plan?: undefined; error: string };

/** The three plans in a row, each from the executors of the one before. */
export interface WholePlan {
  schemaVersion: number;
  inputs: UsedInput[];
  cluster: Step<ClusterPlan>;
  memory?: Step<MemoryPlan>;
  partitions?: Step<PartitionPlan>;
  conf: SparkSettings;
  reasons: Record<string, string>;
}

type Figures = ClusterModel & MemoryModel & PartitionModel;

const FIGURE_LABELS: Record<keyof Figures, string> = {
  executors: 'Executors',
  executorsPerNode: 'On a node',
  executorCores: 'Cores each',
  slots: 'Task slots',
  heapMiB: 'Heap',
  overheadMiB: 'Overhead',
  offHeapMiB: 'Off-heap',
  pythonMiB: 'Python',
  containerMiB: 'Container',
  largestHeapMiB: 'Largest heap',
  driverMiB: 'Driver',
  userMiB: 'User',
  storageMiB: 'Storage',
  executionMiB: 'Execution',
  memoryFraction: 'Memory fraction',
  storageFraction: 'Storage fraction',
  tasksPerExecutor: 'Tasks at once',
  unifiedMiB: 'Unified pool',
  taskMiB: "A task's share",
  minPartitions: 'Fewest partitions',
  maxPartitions: 'Most partitions',
  partitions: 'Partitions',
  partitionMiB: 'Each holds',
};

export interface FigureRow {
  label: string;
  text: string;
  reason: string;
}

export function figureRows({ model, reasons }: Sizing<Partial<Figures>>): FigureRow[] {
  return Object.entries(model).map(([name, value]) => ({
    label: FIGURE_LABELS[name as keyof Figures],
    text: name.endsWith('MiB')
      ? formatMiB(value)
      : Number.isInteger(value)
        ? formatCount(value)
        : String(value),
    reason: reasons[name] ?? '',
  }));
}
