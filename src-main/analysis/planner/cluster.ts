import { InputError } from '../../model/base/errors';
import { maximum, sum } from '../../model/base/statistics';
import { counted, formatList, formatMiB, formatShare } from '../../model/base/units';
import type { ClusterModel, ClusterPlan } from '../../model/planning/plan';
import { sizeValue, sparkAtLeast } from '../../model/run/spark-settings';
import {
  containerRules,
  describeContainer,
  largestHeapMiB,
  outsideHeapConf,
  overheadReason,
  pointerNote,
} from '../sizing/container';
import { sizeDriver } from '../sizing/driver-size';
import {
  chooseShape,
  keepsCores,
  limitOf,
  MOST_CORES_AN_EXECUTOR,
  roomEachMiB,
  type Shape,
} from '../sizing/executor-size';
import { sizingOf, type Explained, type ExplainedConf } from '../sizing/explained';
import { inputsOf, managerOf, taskCpusOf, versionOf, type Inputs, type PlanRequest } from '../sizing/inputs';
import { areGuessed, limitsOf, nodesOf, type Room } from '../sizing/room';

function dynamicConf(inputs: Inputs, { executors, nodes }: Shape, countReason: string): ExplainedConf {
  const manager = managerOf(inputs);
  const canTrack = sparkAtLeast(versionOf(inputs), 3, 0);
  if (!canTrack && manager === 'kubernetes')
    throw new InputError(
      'Spark 2.4 has no dynamic allocation on Kubernetes. Use a fixed number of executors, or Spark 3.0 or later.',
    );
  const first = Math.min(executors, sum(nodes.map(({ count }) => count)));
  const startKey =
    manager === 'standalone' ? 'spark.dynamicAllocation.initialExecutors' : 'spark.executor.instances';
  return {
    'spark.dynamicAllocation.enabled': ['true', 'Executors come and go with the work.'],
    'spark.dynamicAllocation.maxExecutors': [String(executors), countReason],
    [startKey]: [String(first), 'It starts with one a node, so that the first stage is spread over them.'],
    ...(canTrack
      ? {
          'spark.dynamicAllocation.shuffleTracking.enabled': [
            'true',
            'An executor is kept while its shuffle files are needed, so no shuffle service is.',
          ],
        }
      : {
          'spark.shuffle.service.enabled': [
            'true',
            'Spark 2.4 can let an executor go only if a shuffle service runs on every node.',
          ],
        }),
  };
}

function countConf(inputs: Inputs, shape: Shape, countReason: string): ExplainedConf {
  if (inputs.get('dynamic')) return dynamicConf(inputs, shape, countReason);
  const fixed: ExplainedConf = {
    'spark.dynamicAllocation.enabled': ['false', 'Some platforms turn it on, and would then ask for more.'],
  };
  if (managerOf(inputs) !== 'standalone')
    return { 'spark.executor.instances': [String(shape.executors), countReason], ...fixed };
  return {
    'spark.cores.max': [
      String(shape.executors * shape.cores),
      `A standalone master counts cores, not executors: ${shape.executors} of ${counted(shape.cores, 'core')}.`,
    ],
    ...fixed,
    'spark.scheduler.minRegisteredResourcesRatio': [
      '0.8',
      'Otherwise the first executor to register can take all of the first stage. Other managers wait by default.',
    ],
  };
}

function coresReasonOf(inputs: Inputs, { cores, tasks }: Shape): string {
  if (inputs.pinned('executorCores')) return 'As given.';
  return (
    keepsCores(inputs) ??
    (tasks === 1
      ? 'One task each, as larger executors would not fit, or would leave much unused.'
      : `Of the sizes up to ${Math.max(cores, MOST_CORES_AN_EXECUTOR)}, the largest that wastes few cores. Larger executors share more, but their threads contend.`)
  );
}

function heapReason(inputs: Inputs, { wantedMiB, container, tasks }: Shape): string {
  if (inputs.originOf('executorMemory') === 'given') return 'As given.';
  const taskMiB = inputs.get('taskMemory');
  if (taskMiB !== undefined) return `${formatMiB(taskMiB)} a task, with ${tasks} at once.`;
  const start = '2 GiB a task within 4 to 8 GiB, a common starting point';
  return container.heapMiB < wantedMiB ? `Cut to fit, from ${formatMiB(wantedMiB)}: ${start}.` : `${start}.`;
}

function countReasonOf(inputs: Inputs, room: Room, shape: Shape): string {
  const most = Math.min(shape.onNodes, shape.inQuota);
  if (inputs.pinned('executors')) return `As given; ${limitOf(room, shape)} would hold ${most}.`;
  const evened = shape.executors < most ? ` That is ${most}, less those that would make nodes unequal.` : '';
  return `As many as fit ${limitOf(room, shape)}.${evened}`;
}

function describeNodes({ nodes }: Shape): string {
  const groups = nodes.map(
    ({ count, cores, memoryMiB, executors }) =>
      `${executors} on ${count === 1 ? 'a node' : `each of ${count} nodes`} of ${counted(cores, 'core')} and ${formatMiB(memoryMiB)}`,
  );
  const beside = nodes.some(({ driverMiB }) => driverMiB > 0) ? ' and room for the driver' : '';
  return `${formatList(groups, 6)}, after the OS's reserve${beside}.`;
}

function managerNote(inputs: Inputs, room: Room, { container, cores }: Shape): string | false {
  const manager = managerOf(inputs);
  if (manager === 'standalone')
    return 'Each worker must offer these executors their cores and heaps (SPARK_WORKER_CORES, SPARK_WORKER_MEMORY). The master books no overhead, but the plan leaves room for it.';
  if (manager === 'kubernetes')
    return "The nodes must have this free: count other pods' requests in the reserve for the OS.";
  return (
    (room.container.mib === Infinity || room.container.cores === Infinity) &&
    `YARN must allow containers of ${formatMiB(container.totalMiB)} and ${counted(cores, 'core')}; unless it is set otherwise, its limit is 8 GiB and 4. Give yours as ${inputs.nameOf('maxContainerMemory')} and ${inputs.nameOf('maxContainerCores')}.`
  );
}

function notesOn(inputs: Inputs, room: Room, shape: Shape): (string | false)[] {
  const { nodes, container, cores, executors, onNodes } = shape;
  const usedShare = (executors * cores) / sum(room.nodes.map((one) => one.count * one.cores));
  const isSplit = nodes.some((a) =>
    nodes.some((b) => a.cores === b.cores && a.memoryMiB === b.memoryMiB && a.executors !== b.executors),
  );
  return [
    areGuessed(inputs) &&
      `The run does not show how large its nodes are, so this is its own layout. Give ${inputs.nameOf('nodes')}, ${inputs.nameOf('cores')} and ${inputs.nameOf('memory')}, or run agents on them.`,
    managerNote(inputs, room, shape),
    isSplit &&
      !areGuessed(inputs) &&
      !inputs.get('dynamic') &&
      'Like nodes do not all get the same share, so the fuller ones will be the busier.',
    executors === onNodes &&
      limitOf(room, shape) === "the nodes' memory" &&
      `Memory runs out when ${formatShare(usedShare)} of the cores are in use. Less of it for each task would use more.`,
    cores % taskCpusOf(inputs) > 0 &&
      `${cores % taskCpusOf(inputs)} of each executor's cores can never run a task.`,
    pointerNote(container.heapMiB),
  ];
}

export function planCluster(request: PlanRequest): ClusterPlan {
  const inputs = inputsOf(request);
  inputs.or('dynamic', false, "Spark's default");
  managerOf(inputs);
  const space = { nodes: nodesOf(inputs), ...limitsOf(inputs) };
  const driver = sizeDriver(inputs, space);
  const room = { ...space, driver: driver.booked };
  const rules = containerRules(inputs);
  const shape = chooseShape(inputs, room, rules);
  const { executors, cores, tasks, container, nodes } = shape;

  const countReason = countReasonOf(inputs, room, shape);
  const coresReason = coresReasonOf(inputs, shape);
  const model: Explained<ClusterModel> = {
    executors: [executors, countReason],
    executorsPerNode: [maximum(nodes.map((one) => one.executors)), describeNodes(shape)],
    executorCores: [cores, coresReason],
    slots: [executors * tasks, `${counted(tasks, 'task')} at once in each executor.`],
    heapMiB: [container.heapMiB, heapReason(inputs, shape)],
    overheadMiB: [container.overheadMiB, overheadReason(rules)],
    offHeapMiB: [
      container.offHeapMiB,
      container.offHeapMiB ? 'It comes on top of heap and overhead.' : 'None is used.',
    ],
    pythonMiB: [
      container.pythonMiB,
      container.pythonMiB ? 'It comes on top of heap and overhead.' : 'None is set apart from the overhead.',
    ],
    containerMiB: [container.totalMiB, `${describeContainer(container)}.`],
    largestHeapMiB: [
      Math.max(container.heapMiB, largestHeapMiB(roomEachMiB(room, nodes, executors), rules)),
      'The most that each could have without losing an executor. What is not asked for serves as file cache.',
    ],
    driverMiB: [driver.booked.mib, driver.reason],
  };
  const conf: ExplainedConf = {
    'spark.executor.cores': [String(cores), coresReason],
    'spark.executor.memory': [sizeValue(container.heapMiB), model.heapMiB[1]],
    ...outsideHeapConf(inputs, container, rules),
    ...countConf(inputs, shape, countReason),
    ...driver.conf,
  };
  if (taskCpusOf(inputs) > 1) conf['spark.task.cpus'] = [String(taskCpusOf(inputs)), 'As the job needs.'];
  return { ...sizingOf(inputs, model, conf, notesOn(inputs, room, shape)), nodes };
}
