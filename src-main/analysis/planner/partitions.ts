import { InputError } from '../../model/base/errors';
import { highestBy } from '../../model/base/statistics';
import { formatCount, formatMiB, MIB } from '../../model/base/units';
import type { PartitionBound, PartitionModel, PartitionPlan, StageWindow } from '../../model/planning/plan';
import { sparkAtLeast } from '../../model/run/spark-settings';
import { checkedHeapMiB, RESERVED_MIB, roundedUp } from '../sizing/container';
import { sizingOf, type Explained, type ExplainedConf } from '../sizing/explained';
import { inputsOf, tasksOf, versionOf, type Inputs, type PlanRequest } from '../sizing/inputs';
import { partitionWindow, type PartitionWindow } from '../sizing/partition-window';

const TASKS_PER_SLOT = { min: 2, max: 3 };
const INPUT_MIB = { least: 100e6 / MIB, most: 200e6 / MIB };
/** Smaller ones are not worth a second wave. They are worth a first, as little data can take long to compute. */
const LEAST_PARTITION_MIB = 4;
const DEFAULT_ADVISORY_MIB = 64;
const MOST_PARTITIONS = 2 ** 31 - 1;
/** Rows are compressed on disk, and are unpacked and indexed in memory. */
export const USUAL_EXPANSION = 4;

const BOUND_NAMES: Record<PartitionBound['by'], string> = {
  memory: 'memory',
  cores: '2 to 3 tasks a slot',
  input: '100 to 200 MB of input a task',
};

export type StageData = Omit<StageWindow, 'minPartitions' | 'maxPartitions'>;

function isAdaptive(inputs: Inputs): boolean {
  const version = versionOf(inputs);
  const isOn = inputs.or('aqe', sparkAtLeast(version, 3, 2), 'the default of this version');
  if (isOn && !sparkAtLeast(version, 3, 0))
    throw new InputError(
      `Adaptive query execution needs Spark 3.0 or later, and this is ${version}. Leave out ${inputs.nameOf('aqe')}.`,
    );
  return isOn;
}

function otherBounds(inputs: Inputs, datasetMiB: number, slots: number | undefined): PartitionBound[] {
  const inputMiB = inputs.get('input');
  const bounds: PartitionBound[] = [];
  if (slots !== undefined) {
    const worthMaking = Math.ceil(Math.max(datasetMiB, inputMiB ?? 0) / LEAST_PARTITION_MIB);
    const within = (tasks: number): number => Math.max(slots, Math.min(worthMaking, tasks * slots));
    bounds.push({ by: 'cores', min: within(TASKS_PER_SLOT.min), max: within(TASKS_PER_SLOT.max) });
  }
  if (inputMiB) {
    const min = Math.ceil(inputMiB / INPUT_MIB.most);
    bounds.push({ by: 'input', min, max: Math.max(min, Math.floor(inputMiB / INPUT_MIB.least)) });
  }
  return bounds;
}

/** Too few partitions spill or idle cores, while too many only cost a little scheduling: the highest lower bound decides. */
function reconcile(
  bounds: [PartitionBound, ...PartitionBound[]],
  slots: number | undefined,
  adaptive: boolean,
): { count: number; decider: PartitionBound; reason: string } {
  const decider = highestBy(bounds, ({ min }) => min) ?? bounds[0];
  const overruled = bounds.filter(({ max }) => max < decider.min);
  const top = Math.min(...bounds.filter((bound) => !overruled.includes(bound)).map(({ max }) => max));
  const aim = adaptive ? top : Math.round((decider.min + top) / 2);
  const waves = slots === undefined ? [] : [roundedUp(aim, slots), roundedUp(aim, slots) - slots];
  const whole = waves.find((count) => decider.min <= count && count <= top);
  const range = ({ min, max }: PartitionBound): string =>
    min === max ? formatCount(min) : `${formatCount(min)} to ${formatCount(max)}`;
  const reason = [
    `Decided by ${BOUND_NAMES[decider.by]}, which asks for ${range(decider)}.`,
    ...overruled.map((bound) => `By ${BOUND_NAMES[bound.by]}, ${range(bound)} would do.`),
    `It is ${whole === undefined ? '' : 'whole waves, '}near the ${adaptive ? 'top of what suits, as adaptive execution merges partitions but cannot split them' : 'middle of what suits'}.`,
  ];
  return { count: whole ?? aim, decider, reason: reason.join(' ') };
}

function confFor(inputs: Inputs, count: number, reason: string, taskMiB: number): ExplainedConf {
  const conf: ExplainedConf = {
    'spark.sql.shuffle.partitions': [String(count), reason],
    'spark.default.parallelism': [String(count), 'The same, for shuffles of RDDs.'],
  };
  const adaptive = isAdaptive(inputs);
  if (adaptive !== sparkAtLeast(versionOf(inputs), 3, 2))
    conf['spark.sql.adaptive.enabled'] = [
      String(adaptive),
      'The plan counts on this, which is not the default of this version.',
    ];
  if (!adaptive) return conf;
  const expansion = inputs.or('expansion', USUAL_EXPANSION, 'a run that spills would show it');
  const advisoryMiB = Math.max(1, Math.floor(taskMiB / 2 / expansion));
  if (advisoryMiB < DEFAULT_ADVISORY_MIB && inputs.need('dataset') > taskMiB / 2)
    conf['spark.sql.adaptive.advisoryPartitionSizeInBytes'] = [
      `${advisoryMiB}m`,
      `Merged up to the default of ${DEFAULT_ADVISORY_MIB}m on disk, a partition would outgrow the memory that a task is sure of.`,
    ];
  return conf;
}

export function planPartitions(request: PlanRequest, stages: readonly StageData[] = []): PartitionPlan {
  const inputs = inputsOf(request);
  const askedMiB = checkedHeapMiB(inputs, inputs.need('executorMemory'));
  // What a run's JVMs reported says nothing about another heap.
  const isRunsHeap = inputs.originOf('executorMemory') === 'configured';
  const heapMiB = Math.min(
    askedMiB,
    (isRunsHeap ? inputs.get('maxHeap') : inputs.pinned('maxHeap')) ?? Infinity,
  );
  const tasks = tasksOf(inputs, inputs.need('executorCores'));
  const datasetMiB = inputs.need('dataset');
  if (datasetMiB === 0)
    throw new InputError(
      `${inputs.nameOf('dataset')} is 0, so there is nothing to divide. Give its size in memory.`,
    );
  const fraction = inputs.or('memoryFraction', 0.6, "Spark's default");
  const offHeapMiB = inputs.get('offHeap') ?? 0;
  const cacheMiB = inputs.or('cache', 0, 'nothing is cached');
  const executors =
    cacheMiB > 0 ? inputs.or('executors', 1, 'so that each holds all of the cache') : inputs.get('executors');
  const storedMiB = cacheMiB / (executors ?? 1) + (inputs.get('broadcast') ?? 0);
  const storageFraction = inputs.or('storageFraction', 0.5, "Spark's default");
  const unifiedMiB = (heapMiB - RESERVED_MIB) * fraction + offHeapMiB;
  const windowOf = (mib: number): PartitionWindow =>
    partitionWindow({
      datasetBytes: mib * MIB,
      unifiedBytes: unifiedMiB * MIB,
      cachedBytes: storedMiB * MIB,
      storageFraction,
      tasksPerExecutor: tasks,
    });
  const { taskBytes, minPartitions, maxPartitions } = windowOf(datasetMiB);
  const taskMiB = taskBytes / MIB;

  const slots = inputs.originOf('executors') && executors ? executors * tasks : undefined;
  const bounds: [PartitionBound, ...PartitionBound[]] = [
    { by: 'memory', min: minPartitions, max: maxPartitions },
    ...otherBounds(inputs, datasetMiB, slots),
  ];
  const { count, decider, reason } = reconcile(bounds, slots, isAdaptive(inputs));
  if (count > MOST_PARTITIONS)
    throw new InputError(
      `The data needs ${formatCount(count)} partitions, and Spark counts to ${formatCount(MOST_PARTITIONS)}. About ${formatMiB((datasetMiB * MOST_PARTITIONS) / count)} would fit.`,
    );

  const model: Explained<PartitionModel> = {
    tasksPerExecutor: [tasks, "An executor's cores, over those of a task."],
    unifiedMiB: [
      unifiedMiB,
      `(${formatMiB(heapMiB)} of heap − ${RESERVED_MIB} MiB) × ${fraction}${offHeapMiB > 0 ? `, and ${formatMiB(offHeapMiB)} off-heap` : ''}.`,
    ],
    executionMiB: [
      taskMiB * tasks,
      storedMiB > 0
        ? `The pool, less the ${formatMiB(unifiedMiB - taskMiB * tasks)} of cache and broadcasts that tasks may not evict.`
        : 'All of the pool, as nothing is stored in it.',
    ],
    taskMiB: [
      taskMiB,
      `The most that a task is granted while ${tasks} ${tasks === 1 ? 'runs' : 'run'}. It is sure of half.`,
    ],
    minPartitions: [
      minPartitions,
      `With fewer, a partition of the ${formatMiB(datasetMiB)} outgrows that share, and spills.`,
    ],
    maxPartitions: [maxPartitions, 'With this many, a partition fits the half that a task is sure of.'],
    partitions: [count, reason],
    partitionMiB: [datasetMiB / count, 'In memory, if the keys are even.'],
  };
  const conf = confFor(inputs, count, reason, taskMiB);
  const notes = [
    slots === undefined && `Give ${inputs.nameOf('executors')} to reconcile this with ${BOUND_NAMES.cores}.`,
    inputs.originOf('input') === undefined &&
      `Give ${inputs.nameOf('input')} to reconcile this with ${BOUND_NAMES.input}.`,
    stages[0]?.readsShuffle === false &&
      inputs.originOf('dataset') !== 'given' &&
      `Stage ${stages[0].stageId} reads no shuffle, so these settings may not govern it: ask its source for ${formatCount(count)} partitions, or for files lower spark.sql.files.maxPartitionBytes.`,
    stages.length > 1 &&
      'The settings suit the largest stage. Others can have their own count, through repartition() or by changing the setting between queries.',
  ];
  return {
    ...sizingOf(inputs, model, conf, notes),
    bounds,
    decidedBy: decider.by,
    stages: stages.map((stage) => {
      const window = windowOf(stage.datasetMiB);
      return { ...stage, minPartitions: window.minPartitions, maxPartitions: window.maxPartitions };
    }),
  };
}
