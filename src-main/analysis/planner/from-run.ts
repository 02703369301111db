import { maximum } from '../../model/base/statistics';
import { formatBytes, MIB } from '../../model/base/units';
import type { FixPlan } from '../../model/diagnosis/fix-plan';
import type { InputName, PlanValues } from '../../model/planning/plan-inputs';
import {
  executorHeapBytes,
  executorOverheadBytes,
  heapKey,
  numberSetting,
  offHeapBytes,
} from '../../model/run/spark-settings';
import type { Activity } from '../facts/activity';
import { RESERVED_MIB } from '../sizing/container';
import { regionsOf } from '../sizing/executor-memory';
import { inputsOf, knownAs, type Knowns, type PlanRequest } from '../sizing/inputs';
import { areGuessed } from '../sizing/room';
import { valuesInSettings } from './from-settings';
import type { StageData } from './partitions';
import { dataInRun } from './run-data';
import { nodesInRun } from './run-nodes';

/** What a run tells the planner. */
export interface RunFacts {
  known: Knowns;
  stages: StageData[];
  /** What holds only for as long as the size of the nodes is not known. */
  whileGuessed?: Knowns;
}

export const NO_RUN: RunFacts = { known: {}, stages: [] };

/** The run's own heap unless its fix plan changes it, so that the two never disagree. */
function heapPerTask(activity: Activity, plan: FixPlan): Knowns {
  const { settings } = activity.run;
  const planned = { ...settings, ...plan.conf };
  const plannedCores = numberSetting(plan.conf, 'spark.executor.cores');
  const tasks = plannedCores
    ? plannedCores / (numberSetting(settings, 'spark.task.cpus') ?? 1)
    : regionsOf(activity).slots;
  const taskMemory = executorHeapBytes(planned) / MIB / tasks;
  const peakBytes = maximum(activity.arrivals.map(({ executor }) => executor.peakHeapBytes ?? NaN));
  const peak = peakBytes > 0 ? `; an executor's peak was ${formatBytes(peakBytes)}` : '';
  return heapKey(settings) in plan.conf
    ? knownAs('measured', `what the run's findings call for${peak}`, { taskMemory })
    : knownAs('configured', `what the run had${peak}`, { taskMemory });
}

function executorsInRun(activity: Activity, plan: FixPlan): Knowns {
  const { run, arrivals, capacities } = activity;
  if (arrivals.length === 0) return {};
  const { heapBytes, fraction } = regionsOf(activity);
  const poolBytes = maximum(arrivals.map(({ executor }) => executor.unifiedMemoryBytes ?? NaN));
  const maxHeap = (poolBytes - offHeapBytes(run.settings)) / fraction / MIB + RESERVED_MIB;
  // No collector takes a fifth. A platform that sizes heaps by itself can report any pool.
  const isPlausible = maxHeap > (0.8 * heapBytes) / MIB && maxHeap < heapBytes / MIB + 1;
  return {
    ...knownAs('measured', 'the most at one time', { executors: capacities.peakExecutors }),
    ...knownAs('measured', 'as executors reported', {
      executorCores: maximum(arrivals.map(({ executor }) => executor.cores)),
    }),
    ...knownAs('configured', "the run's settings", { executorMemory: heapBytes / MIB }),
    ...(isPlausible && knownAs('measured', 'from the pool that executors reported', { maxHeap })),
    ...heapPerTask(activity, plan),
  };
}

export function factsOf(activity: Activity, plan: FixPlan): RunFacts {
  const { settings, app } = activity.run;
  const { known, stages } = dataInRun(activity);
  return {
    known: {
      ...knownAs('configured', "the run's settings", valuesInSettings(settings, app.sparkVersion)),
      ...nodesInRun(activity),
      ...executorsInRun(activity, plan),
      ...known,
    },
    stages,
    whileGuessed: knownAs('assumed', "as the nodes' true size is not known", {
      reserveCores: 0,
      reserveMemory: 0,
      containerStep: 1,
      overhead: Math.floor(executorOverheadBytes(settings, executorHeapBytes(settings)) / MIB),
    }),
  };
}

/** What the user gives outranks what a run shows. */
export function requestFor(
  given: Partial<PlanValues>,
  facts: RunFacts,
  nameOf: (name: InputName) => string,
): PlanRequest {
  const known = { ...facts.known, ...knownAs('given', '', given) };
  const isGuessed = areGuessed(inputsOf({ known, nameOf }));
  return { nameOf, known: { ...(isGuessed && facts.whileGuessed), ...known } };
}
