import { MIB } from '../../model/base/units';
import {
  clusterManager,
  executorFootprintBytes,
  executorHeapBytes,
  numberSetting,
  sizeValue,
  usesDynamicAllocation,
  type SparkSettings,
} from '../../model/run/spark-settings';
import { LEAST_HEAP_MIB } from './container';
import { MOST_CORES_AN_EXECUTOR } from './executor-size';
import { reserveMiBOf } from './room';

export interface LayoutRequest {
  settings: SparkSettings;
  nodeCount: number;
  nodeCores: number;
  nodeMemoryBytes: number;
  /** Cores to use on each node, if that many fit. */
  wantedCores: number;
  mostExecutorCores?: number;
  wantedHeapBytesPerCore: number;
}

export interface Layout {
  executorsPerNode: number;
  executorCores: number;
  heapMiB: number;
  /** Tasks that each node can run at once. */
  slotsPerNode: number;
  conf: SparkSettings;
}

/** What executors may take of a node. */
export function usableMemoryBytes(nodeMemoryBytes: number): number {
  return nodeMemoryBytes - reserveMiBOf(nodeMemoryBytes / MIB) * MIB;
}

export function heapBytesPerCore(settings: SparkSettings, executorCores: number): number {
  return executorHeapBytes(settings) / executorCores;
}

/** The same executors on every node. The heap shrinks if the wanted one does not fit; undefined if none does. */
export function evenLayout({
  settings,
  nodeCount,
  nodeCores,
  nodeMemoryBytes,
  wantedCores,
  mostExecutorCores = Infinity,
  wantedHeapBytesPerCore,
}: LayoutRequest): Layout | undefined {
  const taskCpus = Math.max(1, numberSetting(settings, 'spark.task.cpus') ?? 1);
  const cores = Math.max(taskCpus, Math.floor(Math.min(wantedCores, nodeCores)));
  // The size that leaves fewest cores over, and of those the largest. One task an executor always divides evenly,
  // but pays the overhead most often, so it is for nodes that have room for no more.
  let executorCores = taskCpus;
  for (
    let size = 2 * taskCpus;
    size <= Math.min(cores, mostExecutorCores, Math.max(MOST_CORES_AN_EXECUTOR, taskCpus));
    size += taskCpus
  ) {
    if (executorCores === taskCpus || cores % size <= cores % executorCores) executorCores = size;
  }
  const executorsPerNode = Math.floor(cores / executorCores);
  const roomBytes = usableMemoryBytes(nodeMemoryBytes) / executorsPerNode;
  const stepMiB = 128;
  let heapMiB = Math.max(
    LEAST_HEAP_MIB,
    Math.ceil(Math.min(roomBytes, wantedHeapBytesPerCore * executorCores) / MIB / stepMiB) * stepMiB,
  );
  while (heapMiB >= LEAST_HEAP_MIB && executorFootprintBytes(settings, heapMiB * MIB) > roomBytes)
    heapMiB -= stepMiB;
  if (heapMiB < LEAST_HEAP_MIB) return undefined;

  const conf: SparkSettings = {
    'spark.executor.cores': String(executorCores),
    'spark.executor.memory': sizeValue(heapMiB),
  };
  const executors = executorsPerNode * nodeCount;
  if (clusterManager(settings) === 'standalone') conf['spark.cores.max'] = String(executors * executorCores);
  else
    conf[
      usesDynamicAllocation(settings) ? 'spark.dynamicAllocation.maxExecutors' : 'spark.executor.instances'
    ] = String(executors);
  return {
    executorsPerNode,
    executorCores,
    heapMiB,
    slotsPerNode: executorsPerNode * Math.floor(executorCores / taskCpus),
    conf,
  };
}
