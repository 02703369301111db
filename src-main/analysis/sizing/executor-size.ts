import { InputError } from '../../model/base/errors';
import { highestBy, maximum } from '../../model/base/statistics';
import { counted, formatMiB } from '../../model/base/units';
import type { PackedNodes } from '../../model/planning/plan';
import { sizeValue } from '../../model/run/spark-settings';
import {
  checkedHeapMiB,
  containerOf,
  describeContainer,
  heapStepMiB,
  largestHeapMiB,
  LEAST_HEAP_MIB,
  roundedUp,
  type Container,
  type ContainerRules,
} from './container';
import { taskCpusOf, tasksOf, type Inputs } from './inputs';
import {
  areGuessed,
  countOn,
  deal,
  fill,
  freeOn,
  holds,
  howMany,
  quotaLeft,
  spaceOn,
  type Room,
} from './room';

/** Chooses the size of executor that puts most of a cluster to work. */

/** More threads than this in one JVM contend for its heap and its storage clients. */
export const MOST_CORES_AN_EXECUTOR = 5;
/** The usual starting point: 2 GiB a task, within 4 to 8 GiB. */
const START = { taskMiB: 2048, leastMiB: 4096, mostMiB: 8192 };
/** A heap shrinks so that idle cores can be used, but not below this for each task. */
const LEAST_TASK_MIB = 512;
/** Larger executors share broadcasts and overhead among more tasks, which is worth losing a few slots. */
const NEARLY_ALL = 0.95;
/** One task an executor always divides evenly, but pays the overhead most often. It must gain this much. */
const SINGLE_GAIN = 1.25;

export interface Shape {
  cores: number;
  tasks: number;
  container: Container;
  /** The heap before it was cut to fit. */
  wantedMiB: number;
  /** How many the nodes could hold, and the quota. */
  onNodes: number;
  inQuota: number;
  nodes: PackedNodes[];
  executors: number;
}

const slotsOf = ({ executors, tasks }: Shape): number => executors * tasks;

/** Why the cores of a run's executors are not to change, if they are not. */
export function keepsCores(inputs: Inputs): string | undefined {
  if (inputs.originOf('executorCores') !== 'measured') return undefined;
  if (areGuessed(inputs)) return 'As in the run, since the size of its nodes is not known.';
  return (['overhead', 'offHeap', 'pythonMemory'] as const).some(
    (name) => inputs.originOf(name) === 'configured',
  )
    ? 'As in the run, since its memory outside the heap was set for executors of this size.'
    : undefined;
}

/** The heap to try first, and the least that it may be cut to. */
function heapRange(inputs: Inputs, tasks: number): [wantedMiB: number, leastMiB: number] {
  const pinned = inputs.pinned('executorMemory');
  if (pinned !== undefined) return [checkedHeapMiB(inputs, pinned), Math.ceil(pinned)];
  const taskMiB = inputs.get('taskMemory');
  if (taskMiB === undefined) {
    const wantedMiB = Math.min(START.mostMiB, Math.max(START.leastMiB, START.taskMiB * tasks));
    return [Math.max(wantedMiB, LEAST_TASK_MIB * tasks), LEAST_TASK_MIB * tasks];
  }
  const stepMiB = keepsCores(inputs) ? 1 : heapStepMiB(taskMiB * tasks);
  const neededMiB = Math.max(450, roundedUp(taskMiB * tasks, stepMiB));
  return [neededMiB, neededMiB];
}

/** The memory that each executor can have, if these nodes are to hold what they do. */
export function roomEachMiB(room: Room, nodes: readonly PackedNodes[], inQuota: number): number {
  const shares = nodes.map((one) => (one.executors > 0 ? spaceOn(one).mib / one.executors : Infinity));
  return Math.min(room.container.mib, quotaLeft(room).mib / inQuota, ...shares);
}

function shapeOf(inputs: Inputs, room: Room, rules: ContainerRules, cores: number): Shape {
  const tasks = tasksOf(inputs, cores);
  const [wantedMiB, leastMiB] = heapRange(inputs, tasks);
  const asked = inputs.pinned('executors');
  const byCores = fill(room, { cores, mib: 1 });
  const most = Math.min(asked ?? Infinity, howMany({ cores, mib: 1 }, quotaLeft(room)), countOn(byCores));
  const eachMiB = roomEachMiB(room, deal(byCores, most, false), asked ?? 1);
  const heapMiB = Math.max(leastMiB, Math.min(wantedMiB, largestHeapMiB(eachMiB, rules) || 0));
  const container = containerOf(heapMiB, rules);
  const size = { cores, mib: container.totalMiB };
  const full = fill(room, size);
  const [onNodes, inQuota] = [countOn(full), howMany(size, quotaLeft(room))];
  const total = holds(room.container, size) ? Math.min(asked ?? Infinity, onNodes, inQuota) : 0;
  // Dynamic allocation's count is only a ceiling, so nothing is gained by making it even.
  const nodes = deal(full, total, asked === undefined && !inputs.get('dynamic'));
  return { cores, tasks, container, wantedMiB, onNodes, inQuota, nodes, executors: countOn(nodes) };
}

function noExecutorFits(inputs: Inputs, room: Room, rules: ContainerRules, shape: Shape): InputError {
  const { cores, container } = shape;
  const spaces = fill(room, { cores, mib: container.totalMiB }).map(spaceOn);
  // With several nodes, the driver can be on another.
  const isAlone = room.nodes.length === 1 && room.nodes[0]?.count === 1;
  const free = isAlone ? spaces : room.nodes.map((nodes) => freeOn(nodes));
  const beside = isAlone && room.driver.mib > 0 ? "the OS's reserve and the driver" : "the OS's reserve";
  const largest = areGuessed(inputs)
    ? `without ${inputs.nameOf('memory')} or agents, the most that a node is known to have is`
    : `after ${beside} the largest node has`;
  const node = highestBy(free, (space) => (space.cores >= cores ? 2 ** 41 + space.mib : space.cores));
  const limits = [
    { name: 'the largest container has', ...room.container },
    { name: `the queue's quota${room.driver.mib > 0 ? ' after the driver' : ''} leaves`, ...quotaLeft(room) },
    { name: largest, cores: node?.cores ?? 0, mib: node?.mib ?? 0 },
  ];
  const elsewhere =
    room.driver.mib > 0 ? `, or run the driver elsewhere (${inputs.nameOf('deployMode')} client)` : '';
  const byCores = highestBy(limits, (limit) => -limit.cores);
  if (byCores && byCores.cores < cores) {
    const taskCpus = taskCpusOf(inputs);
    const fits = Math.floor(byCores.cores / taskCpus) * taskCpus;
    return new InputError(
      `An executor needs ${counted(cores, 'core')}, but ${byCores.name} ${Math.max(0, byCores.cores)}. ` +
        (fits > 0
          ? `Executors of up to ${counted(fits, 'core')} would fit.`
          : `Raise that by ${cores - byCores.cores}${elsewhere}.`),
    );
  }
  const { name = '', mib = 0 } = highestBy(limits, (limit) => -limit.mib) ?? {};
  const fitsMiB = largestHeapMiB(mib, rules);
  const smallest = containerOf(LEAST_HEAP_MIB, rules).totalMiB;
  return new InputError(
    `An executor needs ${formatMiB(container.totalMiB)} (${describeContainer(container)}), but ${name} ${formatMiB(Math.max(0, mib))}. ` +
      (fitsMiB > 0
        ? `A heap of up to ${sizeValue(fitsMiB)} would fit.`
        : `No heap would fit: raise that to ${formatMiB(smallest)}, ask for less outside the heap${elsewhere}.`),
  );
}

/** What keeps the count from being higher. */
export function limitOf(room: Room, { cores, container, onNodes, inQuota }: Shape): string {
  if (inQuota < onNodes) {
    const left = quotaLeft(room);
    return left.cores / cores <= left.mib / container.totalMiB
      ? `the queue's ${counted(room.quota.cores, 'core')}`
      : `the queue's ${formatMiB(room.quota.mib)}`;
  }
  return `the nodes' ${countOn(fill(room, { cores, mib: 1 })) > onNodes ? 'memory' : 'cores'}`;
}

export function chooseShape(inputs: Inputs, room: Room, rules: ContainerRules): Shape {
  const taskCpus = taskCpusOf(inputs);
  const pinned = keepsCores(inputs) ? inputs.get('executorCores') : inputs.pinned('executorCores');
  const shape = (cores: number): Shape => shapeOf(inputs, room, rules, cores);
  const smallest = shape(pinned ?? taskCpus);
  if (smallest.executors === 0) throw noExecutorFits(inputs, room, rules, smallest);
  const larger: Shape[] = [];
  for (
    let cores = 2 * taskCpus;
    !pinned && cores <= Math.max(MOST_CORES_AN_EXECUTOR, 2 * taskCpus);
    cores += taskCpus
  )
    larger.push(shape(cores));

  const asked = inputs.pinned('executors');
  if (asked !== undefined) {
    const fitting = [smallest, ...larger].findLast(({ executors }) => executors === asked);
    if (fitting) return fitting;
    throw new InputError(
      `${counted(asked, 'executor')} of ${counted(smallest.cores, 'core')} and ${formatMiB(smallest.container.totalMiB)} do not fit ${limitOf(room, smallest)}. Up to ${smallest.executors} would.`,
    );
  }
  const best = maximum(larger.map(slotsOf));
  const chosen = larger.findLast((one) => slotsOf(one) >= NEARLY_ALL * best);
  return chosen && SINGLE_GAIN * best >= slotsOf(smallest) ? chosen : smallest;
}
