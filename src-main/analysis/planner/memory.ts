import { InputError } from '../../model/base/errors';
import { counted, formatCount, formatMiB, formatShare } from '../../model/base/units';
import type { HeapRegions, MemoryModel, MemoryPlan } from '../../model/planning/plan';
import { sizeValue } from '../../model/run/spark-settings';
import {
  checkedHeapMiB,
  containerOf,
  containerRules,
  describeContainer,
  heapStepMiB,
  largestHeapMiB,
  outsideHeapConf,
  pointerNote,
  RESERVED_MIB,
  roundedUp,
} from '../sizing/container';
import { sizingOf, type Explained, type ExplainedConf } from '../sizing/explained';
import { inputsOf, tasksOf, type Inputs, type PlanRequest } from '../sizing/inputs';

/** Sizes in memory are estimates, and some collectors leave a ninth of -Xmx unusable. */
const HEADROOM = 1.2;
/** Spark's own objects and the collector's working room are in the user region, even where the job has none. */
const MOST_FRACTION = 0.8;
const DEFAULT_FRACTION = 0.6;
const [DEFAULT_STORAGE, MOST_STORAGE] = [0.5, 0.9];
/** A sort or an aggregation needs a few pages before it can even spill. */
const LEAST_TASK_MIB = 32;

/** What one executor must hold. */
export interface Needs {
  tasks: number;
  executors: number;
  userMiB: number;
  broadcastMiB: number;
  cacheMiB: number;
  executionMiB: number;
}

/** With `open`, the partitions are yet to be fitted to the heap, so that execution needs only its least. */
export function needsOf(inputs: Inputs, open = false): Needs {
  const tasks = tasksOf(inputs, inputs.need('executorCores'));
  const cacheMiB = inputs.or('cache', 0, 'nothing is cached');
  const executors = cacheMiB > 0 ? inputs.need('executors') : 1;
  const datasetMiB = open ? 0 : inputs.or('dataset', 0, 'nothing is sorted, joined or aggregated');
  return {
    tasks,
    executors,
    userMiB: tasks * inputs.or('userData', 0, 'nothing large'),
    broadcastMiB: inputs.or('broadcast', 0, 'nothing large'),
    cacheMiB: cacheMiB / executors,
    executionMiB: datasetMiB && (tasks * datasetMiB) / inputs.or('partitions', 200, "Spark's default"),
  };
}

const storageOf = ({ broadcastMiB, cacheMiB }: Needs): number => broadcastMiB + cacheMiB;
const poolOf = (needs: Needs): number =>
  storageOf(needs) + Math.max(needs.executionMiB, LEAST_TASK_MIB * needs.tasks);

/** The least heap that holds it all, if the fraction may be no higher than is safe. */
function tightHeapMiB(needs: Needs): number {
  return RESERVED_MIB + Math.max(needs.userMiB + poolOf(needs), poolOf(needs) / MOST_FRACTION);
}

export function roomyHeapMiB(needs: Needs): number {
  const mib = Math.max(1024, RESERVED_MIB + HEADROOM * (tightHeapMiB(needs) - RESERVED_MIB));
  return roundedUp(mib, heapStepMiB(mib));
}

/** What else would make the needs fit this heap. */
function waysOut(needs: Needs, heapMiB: number, inputs: Inputs): string[] {
  const spareMiB = heapMiB - RESERVED_MIB;
  const poolMiB = Math.min(spareMiB - needs.userMiB, spareMiB * MOST_FRACTION);
  const overMiB = poolOf(needs) - poolMiB;
  const ways: string[] = [];
  if (needs.executionMiB - overMiB >= LEAST_TASK_MIB * needs.tasks) {
    const partitions = (needs.tasks * inputs.need('dataset')) / (needs.executionMiB - overMiB);
    ways.push(`${formatCount(Math.ceil(partitions))} partitions`);
  }
  if (needs.cacheMiB > overMiB) {
    const leftMiB = needs.cacheMiB - overMiB;
    ways.push(
      counted(Math.ceil((needs.executors * needs.cacheMiB) / leftMiB), 'executor'),
      `a cache of ${formatMiB(needs.executors * leftMiB)}`,
    );
  }
  const perTask = (tasks: number): Needs => ({
    ...needs,
    tasks,
    userMiB: (needs.userMiB * tasks) / needs.tasks,
    executionMiB: (needs.executionMiB * tasks) / needs.tasks,
  });
  let tasks = needs.tasks - 1;
  while (tasks > 0 && tightHeapMiB(perTask(tasks)) > heapMiB) tasks--;
  return tasks > 0 ? [...ways, `${counted(tasks, 'task')} at once in each executor`] : ways;
}

function chooseHeap(inputs: Inputs, needs: Needs): [mib: number, reason: string] {
  const pinned = inputs.pinned('executorMemory');
  const limitMiB = inputs.get('maxContainerMemory') ?? Infinity;
  const mostMiB = limitMiB === Infinity ? Infinity : largestHeapMiB(limitMiB, containerRules(inputs));
  const heapMiB =
    pinned === undefined ? Math.min(mostMiB, roomyHeapMiB(needs)) : checkedHeapMiB(inputs, pinned);
  const neededMiB = Math.ceil(tightHeapMiB(needs));
  const container = containerOf(Math.max(heapMiB, pinned ? 0 : neededMiB, 450), containerRules(inputs));
  if (container.totalMiB > limitMiB || heapMiB === 0) {
    const ways = mostMiB > 0 && neededMiB > mostMiB ? waysOut(needs, mostMiB, inputs) : [];
    throw new InputError(
      `An executor needs ${formatMiB(container.totalMiB)} (${describeContainer(container)}), but the largest container has ${formatMiB(limitMiB)}. ` +
        (mostMiB > 0
          ? `A heap of up to ${sizeValue(mostMiB)} would fit`
          : 'No heap would fit: ask for less outside it') +
        (ways.length > 0 ? `, and do with any of: ${ways.join('; ')}.` : '.'),
    );
  }
  if (heapMiB < neededMiB) {
    const ways = [
      `a heap of ${sizeValue(roundedUp(neededMiB, heapStepMiB(neededMiB)))}`,
      ...waysOut(needs, heapMiB, inputs),
    ];
    throw new InputError(
      `The data needs ${formatMiB(neededMiB)} of heap, and an executor has ${formatMiB(heapMiB)}. It would fit with any of: ${ways.join('; ')}.`,
    );
  }
  if (pinned !== undefined) return [heapMiB, `As given; the data needs ${formatMiB(neededMiB)} of it.`];
  return heapMiB < roomyHeapMiB(needs)
    ? [
        heapMiB,
        `All that the largest container allows. The data needs ${formatMiB(neededMiB)}, so there is little headroom.`,
      ]
    : [
        heapMiB,
        `The regions with ${formatShare(HEADROOM - 1)} of headroom, as sizes are estimates and a JVM cannot use all of its heap; 1 GiB at least.`,
      ];
}

/** Spark's default wherever that holds both sides, and otherwise as near to it as holds them with equal headroom. */
function chooseFraction(needs: Needs, spareMiB: number): [fraction: number, reason: string] {
  const headroom = Math.min(HEADROOM, spareMiB / (tightHeapMiB(needs) - RESERVED_MIB));
  const least = (headroom * poolOf(needs)) / spareMiB;
  const most = Math.min(MOST_FRACTION, 1 - (headroom * needs.userMiB) / spareMiB);
  if (least <= DEFAULT_FRACTION && DEFAULT_FRACTION <= most)
    return [DEFAULT_FRACTION, "Spark's default, which holds both the pool and the user data."];
  if (most < DEFAULT_FRACTION)
    return [
      Math.max(0.001, Math.floor(1000 * most + 1e-6) / 1000),
      'Lowered, to leave room for the user data.',
    ];
  return [
    Math.min(MOST_FRACTION, Math.ceil(1000 * least - 1e-6) / 1000),
    `Raised to hold storage and execution, but never above ${MOST_FRACTION}: Spark's own objects and the collector need the rest.`,
  ];
}

function modelOf(needs: Needs): Explained<MemoryModel> {
  const { tasks, executors, userMiB, executionMiB, broadcastMiB, cacheMiB } = needs;
  const poolMiB = storageOf(needs) + executionMiB;
  const cache =
    cacheMiB > 0 ? `, and the cache divided over ${counted(executors, 'executor')}` : ', and no cache';
  return {
    userMiB: [userMiB, `${formatMiB(userMiB / tasks)} of private data a task, with ${tasks} at once.`],
    storageMiB: [storageOf(needs), `${formatMiB(broadcastMiB)} of broadcasts${cache}.`],
    executionMiB: [
      executionMiB,
      executionMiB > 0
        ? `A partition of ${formatMiB(executionMiB / tasks)} a task, with ${tasks} at once.`
        : 'Tasks get what the others leave.',
    ],
    heapMiB: [
      RESERVED_MIB + userMiB + poolMiB,
      `Those three, and the ${RESERVED_MIB} MiB that Spark reserves.`,
    ],
    memoryFraction: [poolMiB / (userMiB + poolMiB) || 0, 'Storage and execution, over all three.'],
    storageFraction: [storageOf(needs) / poolMiB || 0, 'Storage, over storage and execution.'],
  };
}

export function planMemory(request: PlanRequest, open = false): MemoryPlan {
  const inputs = inputsOf(request);
  const needs = needsOf(inputs, open);
  const [heapMiB, heapReason] = chooseHeap(inputs, needs);
  const spareMiB = heapMiB - RESERVED_MIB;
  const [fraction, fractionReason] = chooseFraction(needs, spareMiB);
  const poolMiB = spareMiB * fraction;
  const protectedShare = Math.min(HEADROOM / poolMiB, 1 / poolOf(needs)) * storageOf(needs);
  const storageFraction = Math.min(
    MOST_STORAGE,
    Math.max(DEFAULT_STORAGE, Math.round(1000 * protectedShare) / 1000),
  );

  const rules = containerRules(inputs);
  const container = containerOf(heapMiB, rules);
  const conf: ExplainedConf = {
    'spark.executor.cores': [String(inputs.need('executorCores')), 'The sizes hold for this many.'],
    'spark.executor.memory': [sizeValue(heapMiB), heapReason],
    ...outsideHeapConf(inputs, container, rules),
    'spark.memory.fraction': [String(fraction), fractionReason],
    'spark.memory.storageFraction': [
      String(storageFraction),
      storageFraction === DEFAULT_STORAGE
        ? "Spark's default, which protects all that is stored. Tasks use the part of it that stands empty."
        : `Raised to keep broadcasts and cache from being evicted, but never above ${MOST_STORAGE}.`,
    ],
  };
  const storageMiB = Math.min(storageOf(needs), poolMiB * storageFraction);
  const regions: HeapRegions = {
    reservedMiB: RESERVED_MIB,
    userMiB: spareMiB - poolMiB,
    storageMiB,
    executionMiB: poolMiB - storageMiB,
  };
  const notes = [
    `An executor takes ${formatMiB(container.totalMiB)} in all: ${describeContainer(container)}.`,
    container.offHeapMiB > 0 &&
      'The heap is not made smaller for the off-heap memory, which RDDs and cached objects cannot use.',
    pointerNote(heapMiB),
  ];
  return { ...sizingOf(inputs, modelOf(needs), conf, notes), regions };
}
