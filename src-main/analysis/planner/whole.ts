import { InputError } from '../../model/base/errors';
import {
  PLAN_SCHEMA_VERSION,
  type ClusterPlan,
  type Step,
  type UsedInput,
  type WholePlan,
} from '../../model/planning/plan';
import { INPUT_NAMES, showInput, type PlanValues } from '../../model/planning/plan-inputs';
import { inputsOf, knownAs, type PlanRequest } from '../sizing/inputs';
import { planCluster } from './cluster';
import { needsOf, planMemory, roomyHeapMiB } from './memory';
import { planPartitions, type StageData } from './partitions';

function attempt<Plan>(make: () => Plan): Step<Plan> {
  try {
    return { plan: make() };
  } catch (error) {
    if (error instanceof InputError) return { error: error.message };
    throw error;
  }
}

/** What the user gave stands. */
function withPlanned({ known, nameOf }: PlanRequest, values: Partial<PlanValues>): PlanRequest {
  const given = Object.entries(known).filter(([, { origin }]) => origin === 'given');
  return { nameOf, known: { ...known, ...knownAs('planned', '', values), ...Object.fromEntries(given) } };
}

function withExecutors(request: PlanRequest, { model }: ClusterPlan): PlanRequest {
  const { executors, executorCores, heapMiB } = model;
  return withPlanned(request, { executors, executorCores, executorMemory: heapMiB });
}

/** The same executors with a larger heap, as far as the data needs it and the nodes have room. */
function grownForData(request: PlanRequest, cluster: ClusterPlan, open: boolean): ClusterPlan {
  const { heapMiB, largestHeapMiB } = cluster.model;
  const sized = withExecutors(request, cluster);
  const neededMiB = roomyHeapMiB(needsOf(inputsOf(sized), open));
  const grownMiB = Math.min(neededMiB, largestHeapMiB);
  if (grownMiB <= heapMiB || request.known.executorMemory?.origin === 'given') return cluster;
  const grown = planCluster(withPlanned(sized, { executorMemory: grownMiB }));
  const reason = `Raised to hold the data${grownMiB < neededMiB ? ', as far as there is room' : ', with headroom'}.`;
  const { containerMiB = '' } = grown.reasons;
  const reasons = { ...cluster.reasons, containerMiB, heapMiB: reason, 'spark.executor.memory': reason };
  return { ...grown, inputs: cluster.inputs, reasons };
}

/** One line for each input that is known or was assumed. */
function allInputs({ known }: PlanRequest, used: UsedInput[]): UsedInput[] {
  return INPUT_NAMES.flatMap((name) => {
    const one = known[name];
    return (
      used.find((input) => input.name === name) ??
      (one ? { name, text: showInput(name, one.value), ...one } : [])
    );
  });
}

/** Executors first, then the regions of their heap, then the partitions that fit what is left for tasks. */
export function planWhole(request: PlanRequest, stages: readonly StageData[] = []): WholePlan {
  const open = request.known.partitions?.origin !== 'given';
  const cluster = attempt(() => grownForData(request, planCluster(request), open));
  const sized = cluster.plan && withExecutors(request, cluster.plan);
  const memory = sized && attempt(() => planMemory(sized, open));
  const fractions = memory?.plan && {
    memoryFraction: Number(memory.plan.conf['spark.memory.fraction']),
    storageFraction: Number(memory.plan.conf['spark.memory.storageFraction']),
  };
  const partitions =
    sized &&
    request.known.dataset &&
    attempt(() => planPartitions(withPlanned(sized, fractions ?? {}), stages));

  const plans = [cluster.plan, memory?.plan, partitions?.plan].flatMap((plan) => plan ?? []);
  // Where two steps set a key they agree on its value, and the first has the reason.
  const entries = plans.flatMap(({ conf, reasons }) =>
    Object.entries(conf).map(([key, value]) => ({ key, value, reason: reasons[key] ?? '' })),
  );
  return {
    schemaVersion: PLAN_SCHEMA_VERSION,
    inputs: allInputs(
      request,
      plans.flatMap(({ inputs }) => inputs),
    ),
    cluster,
    memory,
    partitions,
    conf: Object.fromEntries(entries.map(({ key, value }) => [key, value])),
    reasons: Object.fromEntries(entries.toReversed().map(({ key, reason }) => [key, reason])),
  };
}
