import { MIB } from '../../model/base/units';
import { PLAN_INPUTS, type PlanValues } from '../../model/planning/plan-inputs';
import {
  clusterManager,
  fixedOverheadBytes,
  flagSetting,
  numberSetting,
  offHeapBytes,
  pythonBytes,
  sparkAtLeast,
  usesDynamicAllocation,
  usesPython,
  type SparkSettings,
} from '../../model/run/spark-settings';

/** What a job's settings say of the planner's inputs. */
export function valuesInSettings(settings: SparkSettings, version: string | undefined): Partial<PlanValues> {
  const overheadBytes = fixedOverheadBytes(settings);
  const inRange = (
    name: 'taskCpus' | 'memoryFraction' | 'storageFraction',
    key: string,
  ): number | undefined => PLAN_INPUTS[name].read(String(numberSetting(settings, key)));
  const adaptive = flagSetting(settings, 'spark.sql.adaptive.enabled');
  return {
    manager: PLAN_INPUTS.manager.read(clusterManager(settings)),
    deployMode: PLAN_INPUTS.deployMode.read(settings['spark.submit.deployMode'] ?? ''),
    sparkVersion: version,
    dynamic: usesDynamicAllocation(settings),
    // Spark 2 has a setting of that name, for something else.
    aqe: sparkAtLeast(version, 3, 0) ? adaptive : undefined,
    python: usesPython(settings),
    taskCpus: inRange('taskCpus', 'spark.task.cpus'),
    overhead: overheadBytes && overheadBytes / MIB,
    offHeap: offHeapBytes(settings) / MIB || undefined,
    pythonMemory: (usesPython(settings) && pythonBytes(settings) / MIB) || undefined,
    memoryFraction: inRange('memoryFraction', 'spark.memory.fraction'),
    storageFraction: inRange('storageFraction', 'spark.memory.storageFraction'),
  };
}
