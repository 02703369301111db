export type ValueKind = 'size' | 'time' | 'whole' | 'number' | 'flag' | 'text';

/** The settings that people often type, without their `spark.`, by what Spark takes for them. */
const OFTEN_TYPED: Record<ValueKind, string> = {
  size: `
    driver.maxResultSize driver.memory driver.memoryOverhead executor.memory executor.memoryOverhead
    executor.pyspark.memory kryoserializer.buffer.max memory.offHeap.size reducer.maxSizeInFlight shuffle.file.buffer
    sql.adaptive.advisoryPartitionSizeInBytes sql.adaptive.skewJoin.skewedPartitionThresholdInBytes
    sql.autoBroadcastJoinThreshold sql.files.maxPartitionBytes sql.files.openCostInBytes`,
  time: `
    dynamicAllocation.executorIdleTimeout executor.heartbeatInterval locality.wait network.timeout
    scheduler.maxRegisteredResourcesWaitingTime shuffle.io.retryWait sql.broadcastTimeout`,
  whole: `
    cores.max default.parallelism driver.cores dynamicAllocation.initialExecutors dynamicAllocation.maxExecutors
    dynamicAllocation.minExecutors executor.cores executor.instances rpc.message.maxSize shuffle.io.maxRetries
    sql.shuffle.partitions task.cpus task.maxFailures`,
  number: `
    executor.memoryOverheadFactor memory.fraction memory.storageFraction scheduler.minRegisteredResourcesRatio
    speculation.multiplier speculation.quantile sql.adaptive.skewJoin.skewedPartitionFactor`,
  flag: `
    dynamicAllocation.enabled dynamicAllocation.shuffleTracking.enabled eventLog.enabled memory.offHeap.enabled
    files.useFetchCache rdd.compress shuffle.compress shuffle.service.enabled shuffle.spill.compress speculation
    sql.adaptive.coalescePartitions.enabled sql.adaptive.enabled sql.adaptive.skewJoin.enabled
    sql.execution.arrow.pyspark.enabled`,
  text: `
    driver.extraJavaOptions eventLog.dir executor.extraJavaOptions io.compression.codec scheduler.mode serializer
    sql.parquet.compression.codec sql.sources.partitionOverwriteMode`,
};

export const VALUE_KINDS = new Map<string, ValueKind>(
  Object.entries(OFTEN_TYPED).flatMap(([kind, names]) =>
    names
      .trim()
      .split(/\s+/)
      .map((name) => [`spark.${name}`, kind as ValueKind] as const),
  ),
);
