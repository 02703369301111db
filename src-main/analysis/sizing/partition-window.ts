export interface WindowRequest {
  /** The data's size in memory, which is often several times its size on disk. */
  datasetBytes: number;
  /** One executor's pool for execution and storage. */
  unifiedBytes: number;
  cachedBytes: number;
  storageFraction: number;
  tasksPerExecutor: number;
}

export interface PartitionWindow {
  /** The most that a task is granted while all slots are busy. It is sure of half. */
  taskBytes: number;
  minPartitions: number;
  maxPartitions: number;
}

/** The partition counts at which a partition fills between a half and all of a task's share of execution memory. */
export function partitionWindow(request: WindowRequest): PartitionWindow {
  const { datasetBytes, unifiedBytes, cachedBytes, storageFraction, tasksPerExecutor } = request;
  // Execution evicts cached blocks, but not from the protected part of the pool.
  const taskBytes = (unifiedBytes - Math.min(cachedBytes, unifiedBytes * storageFraction)) / tasksPerExecutor;
  const minPartitions = Math.ceil(datasetBytes / taskBytes);
  return {
    taskBytes,
    minPartitions,
    maxPartitions: Math.max(minPartitions, Math.floor((2 * datasetBytes) / taskBytes)),
  };
}
