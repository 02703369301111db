import { maximum, sum } from '../../model/base/statistics';
import { formatBytes, MIB } from '../../model/base/units';
import type { Run } from '../../model/run/run';
import {
  executorFootprintBytes,
  executorHeapBytes,
  heapKey,
  numberSetting,
  sizeValue,
  type SparkSettings,
} from '../../model/run/spark-settings';
import type { TaskTable } from '../../model/run/task';
import type { Activity } from '../facts/activity';
import type { Thresholds } from '../thresholds';
import { RESERVED_MIB } from './container';
import { usableMemoryBytes } from './even-layout';

const HEAP_STEP_BYTES = 256 * MIB;

export interface MemoryRegions {
  heapBytes: number;
  /** One executor's pool for execution and storage. */
  unifiedBytes: number;
  fraction: number;
  storageFraction: number;
  slots: number;
  /** What is known to have been cached in memory, for each executor. */
  cachedBytes: number;
}

export function regionsOf({ run, arrivals, capacities }: Activity): MemoryRegions {
  const heapBytes = executorHeapBytes(run.settings);
  const fraction = numberSetting(run.settings, 'spark.memory.fraction') ?? 0.6;
  const reported = maximum(arrivals.map(({ executor }) => executor.unifiedMemoryBytes ?? NaN));
  const cachedBytes = sum(Array.from(run.cachedRdds.values(), ({ memoryBytes }) => memoryBytes ?? 0));
  return {
    heapBytes,
    unifiedBytes: reported || (heapBytes - RESERVED_MIB * MIB) * fraction,
    fraction,
    storageFraction: numberSetting(run.settings, 'spark.memory.storageFraction') ?? 0.5,
    slots: maximum(arrivals.map(({ executor }) => executor.slots)) || 1,
    cachedBytes: cachedBytes / Math.max(1, capacities.peakExecutors),
  };
}

/** The heap whose pool is this much larger. */
export function heapWithMore({ heapBytes, fraction }: MemoryRegions, poolBytes: number): number {
  return heapBytes + poolBytes / fraction;
}

/** In steps of 256 MiB, rounded up. In local mode the executor's heap is the driver's. */
export function heapSetting({ settings }: Run, bytes: number): { conf: SparkSettings; heapBytes: number } {
  const heapBytes = Math.ceil(bytes / HEAP_STEP_BYTES) * HEAP_STEP_BYTES;
  return { conf: { [heapKey(settings)]: sizeValue(heapBytes / MIB) }, heapBytes };
}

/** A larger heap, unless agents show that the nodes have no room for it. `phrase` fits after "or". */
export function largerHeap(activity: Activity, bytes: number): { phrase: string; conf: SparkSettings } {
  const { run, workers } = activity;
  const { conf, heapBytes } = heapSetting(run, bytes);
  const isCramped = workers.some(({ node, executors }) => {
    const alive = executors.filter(({ slots, removedMs }) => slots > 0 && removedMs === undefined);
    const neededBytes = alive.length * executorFootprintBytes(run.settings, heapBytes);
    return node !== undefined && neededBytes > usableMemoryBytes(node.inventory.memoryBytes);
  });
  return isCramped
    ? {
        phrase: `run fewer tasks at once in each executor, as the nodes have no room for heaps of ${formatBytes(heapBytes)}`,
        conf: {},
      }
    : {
        phrase: `raise the heap from ${formatBytes(executorHeapBytes(run.settings))} to ${formatBytes(heapBytes)}`,
        conf,
      };
}

/** What a task still spends collecting garbage in a heap that is large enough. */
const ORDINARY_GC_SHARE = 0.05;

/** The time of a task or a stage in GC beyond that share. */
export function excessGcMs(gcMs: number, runMs: number): number {
  return Math.max(0, gcMs - (ORDINARY_GC_SHARE * (runMs - gcMs)) / (1 - ORDINARY_GC_SHARE)) || 0;
}

/** Spark does not time spilling, so this is a model: writing the data out and reading it back, at a fixed rate. */
export function spillMs(tasks: TaskTable, row: number, thresholds: Thresholds): number {
  const { diskSpilledBytes, memorySpilledBytes, runMs } = tasks.columns;
  if (!diskSpilledBytes[row]) return 0;
  const ms = (1000 * (memorySpilledBytes[row] || 0)) / (thresholds['memory-pressure.spillMiBPerSec'] * MIB);
  return Math.min(ms, (runMs[row] || 0) / 2);
}
