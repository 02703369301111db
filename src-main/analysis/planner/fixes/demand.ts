import { maximum } from '../../../model/base/statistics';
import { MIB } from '../../../model/base/units';
import {
  clusterManager,
  executorFootprintBytes,
  executorHeapBytes,
  numberSetting,
  type SparkSettings,
} from '../../../model/run/spark-settings';
import type { Activity } from '../../facts/activity';
import type { Size } from '../../sizing/room';

/** What a run would ask of its cluster with some settings changed. */
export interface Demand extends Size {
  executors: number;
  tasks: number;
  heapMiB: number;
}

export const COUNT_KEYS = [
  'spark.cores.max',
  'spark.executor.instances',
  'spark.dynamicAllocation.maxExecutors',
];

/** The cores of each executor, if `conf` changes them. In local mode those are the master's threads. */
export function coresIn(conf: SparkSettings): number | undefined {
  const threads = /^local\[(\d+)\]$/.exec(conf['spark.master'] ?? '')?.[1];
  return threads === undefined ? numberSetting(conf, 'spark.executor.cores') : Number(threads);
}

export function demandOf({ run, arrivals, capacities }: Activity, conf: SparkSettings): Demand {
  const settings = { ...run.settings, ...conf };
  const hadCores = maximum(arrivals.map(({ executor }) => executor.cores)) || 1;
  const cores = coresIn(conf) ?? hadCores;
  const had = Math.max(1, capacities.peakExecutors);
  // A standalone master hands out cores, in executors of whatever size is asked for.
  const executors =
    clusterManager(settings) === 'standalone'
      ? coresIn(conf) === undefined
        ? Math.max(had, Math.floor((numberSetting(conf, 'spark.cores.max') ?? 0) / cores))
        : Math.floor((numberSetting(conf, 'spark.cores.max') ?? had * hadCores) / cores)
      : (numberSetting(conf, 'spark.executor.instances') ??
        numberSetting(conf, 'spark.dynamicAllocation.maxExecutors') ??
        had);
  const heapBytes = executorHeapBytes(settings);
  return {
    cores,
    mib: executorFootprintBytes(settings, heapBytes) / MIB,
    executors,
    tasks: Math.max(1, Math.floor(cores / (numberSetting(settings, 'spark.task.cpus') ?? 1))),
    heapMiB: heapBytes / MIB,
  };
}

export const heapPerTaskMiB = ({ heapMiB, tasks }: Demand): number => heapMiB / tasks;

export function asksForMore(after: Demand, before: Demand): boolean {
  return (['cores', 'mib'] as const).some(
    (part) => after[part] > before[part] || after.executors * after[part] > before.executors * before[part],
  );
}
