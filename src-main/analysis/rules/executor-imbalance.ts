import type { Fact, Fix } from '../../model/finding';
import {
  clusterManager,
  executorFootprintBytes,
  executorHeapBytes,
  usesDynamicAllocation,
} from '../../model/spark-settings';
import { groupBy, highestBy, maximum, mean, sum } from '../../model/statistics';
import { counted, formatBytes, formatCount, formatList, formatShare, MIB } from '../../model/units';
import { busyCores, meanCpu, stagesDuring, withinCores, type Activity } from '../activity';
import { at, longestEpisode, stepOf } from '../grid';
import { findLikeNodes, type LikeNodes, type Placed } from '../like-nodes';
import { evenLayout, heapBytesPerCore, usableMemoryBytes, type Layout } from '../planner/even-layout';
import { fact, hostsOf, lasting, price, type Draft, type Rule } from '../rule';
import type { Thresholds } from '../thresholds';

/** A misfit of executors to a group of like nodes. */
interface Misfit extends Pick<Draft, 'cause' | 'title' | 'leastSevere'> {
  placed: Placed[];
  steps: number[];
  summary: string;
  facts: Fact[];
  layout?: Layout;
  risk: string;
  /** The layout would run more tasks at once, which can be priced. */
  priced?: boolean;
}

type Check = (activity: Activity, nodes: LikeNodes, thresholds: Thresholds) => Misfit | undefined;

const SAME_FOR_ALL =
  'The cluster manager still chooses the placement, and must have these cores and this memory free on every node.';

function layoutFor(
  { run }: Activity,
  nodes: LikeNodes,
  wantedCores: number,
  heapFactor = 1,
): Layout | undefined {
  const executorCores = maximum(nodes.placed.flatMap(({ executors }) => executors.map(({ cores }) => cores)));
  return evenLayout({
    settings: run.settings,
    nodeCount: nodes.placed.length,
    nodeCores: nodes.cores,
    nodeMemoryBytes: nodes.memoryBytes,
    wantedCores,
    wantedHeapBytesPerCore: heapFactor * heapBytesPerCore(run.settings, executorCores),
  });
}

/** The share of throughput lost against `layout`, counting only cores that were measured to be free. */
function lostShare(activity: Activity, { placed, cores }: LikeNodes, layout: Layout, step: number): number {
  const running = placed.map(({ worker }) => at(worker.running, step));
  const computing = placed.map(({ worker }, index) => withinCores(worker, at(running, index)));
  const waiting = at(activity.queued, step) + sum(running) - sum(computing);
  const room = placed.map(({ worker }, index) =>
    Math.max(0, Math.min(layout.slotsPerNode - at(computing, index), cores - busyCores(worker, step))),
  );
  const gained = Math.min(waiting, sum(room));
  return gained / (gained + at(activity.running, step) - sum(running) + sum(computing));
}

function costlySteps(
  activity: Activity,
  nodes: LikeNodes,
  layout: Layout | undefined,
  thresholds: Thresholds,
): number[] {
  if (!layout) return [];
  return lasting(
    activity,
    nodes.steps.filter((step) => lostShare(activity, nodes, layout, step) >= 0.1),
    thresholds,
  );
}

const names = (placed: Placed[]): string => formatList(hostsOf(placed));
const size = (nodes: LikeNodes): string =>
  `${counted(nodes.cores, 'core')} and ${formatBytes(nodes.memoryBytes)}`;
const held = ({ executors, cores }: Placed): string =>
  `${counted(executors.length, 'executor')} with ${counted(cores, 'core')}`;
const cpuOf = (placed: Placed[], steps: number[]): number =>
  meanCpu(
    placed.map(({ worker }) => worker),
    steps,
  );

const uneven: Check = (activity, nodes, thresholds) => {
  const most = highestBy(nodes.placed, ({ cores }) => cores);
  const least = highestBy(nodes.placed, ({ cores }) => -cores);
  // Dynamic allocation adds and removes executors one by one, so its layouts are uneven by design.
  if (!most || !least || usesDynamicAllocation(activity.run.settings)) return undefined;
  const light = nodes.placed.filter(
    ({ cores }) => most.cores >= thresholds['executor-imbalance.slotRatio'] * cores,
  );
  const layout = layoutFor(activity, nodes, most.cores);
  const steps = light.length > 0 ? costlySteps(activity, nodes, layout, thresholds) : [];
  if (steps.length === 0) return undefined;
  return {
    cause: 'uneven',
    title: `Like nodes hold unlike executors: ${counted(most.cores, 'core')} on ${most.worker.host}, ${least.cores} on ${least.worker.host}`,
    placed: [most, ...light],
    steps,
    summary:
      `These nodes each have ${size(nodes)}, yet ${most.worker.host} holds ${held(most)} and ${least.worker.host} ${held(least)}. ` +
      `Tasks waited for a core while CPU on ${names(light)} stood at ${formatShare(cpuOf(light, steps))}.`,
    facts: [
      ...fact('CPU on the fullest node', cpuOf([most], steps), 'share'),
      ...fact('CPU on the lighter nodes', cpuOf(light, steps), 'share'),
    ],
    layout,
    risk: SAME_FOR_ALL,
    priced: true,
  };
};

const strandedCores: Check = (activity, nodes, thresholds) => {
  const { settings, stages } = activity.run;
  if (clusterManager(settings) === 'local') return undefined;
  const footprint = executorFootprintBytes(settings, executorHeapBytes(settings));
  const stranded = nodes.placed.filter(
    ({ executors, cores }) =>
      1 - cores / nodes.cores >= thresholds['executor-imbalance.strandedShare'] &&
      (executors.length + 1) * footprint > usableMemoryBytes(nodes.memoryBytes),
  );
  // Tasks that spill need the memory that they have.
  const spills = [...stages.values()].some((stage) => stage.diskSpilledBytes);
  const [first] = stranded;
  // The memory that a node's executors have now is shared out over all its cores.
  const layout = first && layoutFor(activity, nodes, nodes.cores, first.cores / nodes.cores);
  const steps = first && !spills ? costlySteps(activity, nodes, layout, thresholds) : [];
  if (!first || steps.length === 0) return undefined;
  return {
    cause: 'stranded-cores',
    title: `Executors fill the memory of ${names(stranded)} but use ${first.cores} of ${counted(nodes.cores, 'core')}`,
    placed: stranded,
    steps,
    summary:
      `Each executor takes ${formatBytes(footprint)} with its overhead, so a node with ${size(nodes)} fits only ${held(first)}. ` +
      `Tasks queued while CPU stood at ${formatShare(cpuOf(stranded, steps))}, and none spilled.`,
    facts: [
      ...fact('Memory an executor takes', footprint, 'bytes'),
      ...fact('CPU in use', cpuOf(stranded, steps), 'share'),
    ],
    layout,
    risk: 'Each task has less memory than before: watch for spill on the next run.',
    priced: true,
  };
};

const tooMuchMemory: Check = (activity, nodes, thresholds) => {
  const { settings } = activity.run;
  const footprint = executorFootprintBytes(settings, executorHeapBytes(settings));
  const over = nodes.placed.filter(({ executors }) => executors.length * footprint > nodes.memoryBytes);
  const [first] = over;
  const available = (step: number): number =>
    Math.min(...over.map(({ worker }) => at(worker.metric('memoryAvailableBytes'), step)));
  // A heap that is never filled does no harm, so the node must really have run short.
  const steps = lasting(
    activity,
    nodes.steps.filter((step) => available(step) < 0.05 * nodes.memoryBytes),
    thresholds,
  );
  if (!first || steps.length === 0) return undefined;
  const leftBytes = mean(steps.map(available));
  return {
    cause: 'memory-overcommitted',
    title: `Executors ask for more memory than ${names(over)} can give`,
    placed: over,
    steps,
    summary:
      `${counted(first.executors.length, 'executor')} of ${formatBytes(footprint)} each, overhead included, share a node of ` +
      `${formatBytes(nodes.memoryBytes)}. Only ${formatBytes(leftBytes)} was left, so the kernel may swap or kill one.`,
    facts: [
      ...fact('Memory asked of the node', first.executors.length * footprint, 'bytes'),
      ...fact('Memory available', leftBytes, 'bytes'),
    ],
    layout: layoutFor(activity, nodes, first.cores),
    risk: 'Smaller heaps may spill.',
    leastSevere: 'warning',
  };
};

const tooManySlots: Check = (activity, nodes, thresholds) => {
  const limit = thresholds['executor-imbalance.oversubscription'] * Math.max(1, nodes.cores);
  const over = nodes.placed.filter(({ slots }) => slots > limit);
  const crowded = (step: number): boolean =>
    over.some(({ worker }) => at(worker.running, step) > limit && at(worker.metric('cpuBusy'), step) >= 0.95);
  const steps = lasting(activity, nodes.steps.filter(crowded), thresholds);
  const [first] = over;
  if (!first || steps.length === 0) return undefined;
  return {
    cause: 'oversubscribed',
    title: `${counted(first.slots, 'task')} at a time share ${counted(nodes.cores, 'core')} on ${names(over)}`,
    placed: over,
    steps,
    summary: `CPU was already full, so the extra slots add no speed. They only divide the executors' memory among more tasks.`,
    facts: [...fact('Slots', first.slots, 'count'), ...fact('Cores', nodes.cores, 'count')],
    layout: layoutFor(activity, nodes, nodes.cores),
    risk: 'Stages that mostly wait on I/O do gain from the extra slots.',
  };
};

const thinMemory: Check = (activity, nodes, thresholds) => {
  const [first] = nodes.placed;
  const executor = first?.executors[0];
  const perTaskBytes = (executor?.unifiedMemoryBytes ?? NaN) / (executor?.slots ?? NaN);
  const leastBytes = thresholds['executor-imbalance.leastMiBPerTask'] * MIB;
  const spilling = activity.stages.filter(({ stage }) => (stage.diskSpilledBytes ?? 0) > perTaskBytes);
  const during = (step: number): boolean =>
    spilling.some(
      ({ stage, endMs }) => stepOf(activity, stage.startMs) <= step && step <= stepOf(activity, endMs),
    );
  const steps = lasting(activity, nodes.steps.filter(during), thresholds);
  if (!first || !executor || !(perTaskBytes < leastBytes) || steps.length === 0) return undefined;
  const spilledBytes = sum(spilling.map(({ stage }) => stage.diskSpilledBytes ?? 0));
  return {
    cause: 'thin-memory',
    title: `Executors have only ${formatBytes(perTaskBytes)} of working memory a task, and tasks spill`,
    placed: nodes.placed,
    steps,
    summary:
      `${formatCount(executor.slots)} tasks share ${formatBytes(perTaskBytes * executor.slots)} for execution and storage, ` +
      `on nodes with ${size(nodes)}. ${formatBytes(spilledBytes)} spilled to disk.`,
    facts: [
      ...fact('Working memory a task', perTaskBytes, 'bytes'),
      ...fact('Spilled to disk', spilledBytes, 'bytes'),
    ],
    layout: layoutFor(activity, nodes, first.cores, (2 * leastBytes) / perTaskBytes),
    risk: SAME_FOR_ALL,
  };
};

function fixFor({ run, workers }: Activity, nodes: LikeNodes, { layout, risk }: Misfit): Fix {
  if (!layout)
    return {
      summary: 'Use fewer cores a node, or nodes with more memory: no even layout of these cores fits.',
      conf: {},
      commands: [],
      risk,
    };
  const manager = clusterManager(run.settings);
  if (manager === 'local') {
    const [threads, heapMiB] = [
      layout.executorsPerNode * layout.executorCores,
      layout.executorsPerNode * layout.heapMiB,
    ];
    return {
      summary: `Run with --master local[${threads}]. Tasks share the driver's heap, which --driver-memory sets: ${heapMiB}m suits this layout.`,
      conf: { 'spark.master': `local[${threads}]` },
      commands: [],
      risk,
    };
  }
  const each = `Run ${counted(layout.executorsPerNode, 'executor')} with ${counted(layout.executorCores, 'core')} and ${formatBytes(layout.heapMiB * MIB)} of heap on each node.`;
  const offer =
    manager === 'standalone'
      ? ` Start every worker with the same SPARK_WORKER_CORES (${layout.executorsPerNode * layout.executorCores}) and SPARK_WORKER_MEMORY.`
      : '';
  // These settings are for the whole application, so they cannot be derived from a part of its nodes.
  const isWhole = nodes.placed.length === workers.length;
  const partly = isWhole ? '' : ' The other nodes differ or have no agent, so no settings are proposed.';
  return { summary: each + offer + partly, conf: isWhole ? layout.conf : {}, commands: [], risk };
}

function toDraft(activity: Activity, nodes: LikeNodes, misfit: Misfit): Draft {
  const { cause, title, leastSevere, steps, layout, summary, facts } = misfit;
  const lostShares =
    misfit.priced && layout ? steps.map((step) => lostShare(activity, nodes, layout, step)) : undefined;
  return {
    cause,
    title,
    leastSevere,
    stageIds: stagesDuring(activity, steps),
    hosts: hostsOf(misfit.placed),
    evidence: { summary, facts, ...longestEpisode(activity, steps) },
    saving: lostShares ? price(activity, lostShares, 0.5) : null,
    fix: fixFor(activity, nodes, misfit),
  };
}

export const executorImbalance: Rule = {
  name: 'executor-imbalance',
  check(activity, thresholds) {
    // One new layout mends every misfit of a group, so only its first is reported.
    const drafts = findLikeNodes(activity).flatMap((nodes) => {
      for (const check of [tooMuchMemory, uneven, strandedCores, thinMemory, tooManySlots]) {
        const misfit = check(activity, nodes, thresholds);
        if (misfit) return toDraft(activity, nodes, misfit);
      }
      return [];
    });
    return Array.from(
      groupBy(drafts, ({ cause }) => cause).values(),
      (group) => highestBy(group, ({ hosts }) => hosts.length) ?? group[0],
    );
  },
};
