import { highestBy, mean } from '../../../model/base/statistics';
import { counted, formatBytes, formatList, formatShare } from '../../../model/base/units';
import type { Fact } from '../../../model/diagnosis/finding';
import {
  clusterManager,
  executorFootprintBytes,
  executorHeapBytes,
  usesDynamicAllocation,
} from '../../../model/run/spark-settings';
import { meanCpu, stagesDuring, type Activity } from '../../facts/activity';
import { at, longestEpisode } from '../../facts/grid';
import { findLikeNodes, type LikeNodes, type Placed } from '../../facts/nodes/like-nodes';
import { lasting } from '../../facts/nodes/spells';
import { usableMemoryBytes, type Layout } from '../../sizing/even-layout';
import type { Thresholds } from '../../thresholds';
import { byCause, fact, hostsOf, worstOf, type Draft, type Rule } from '../rule';
import { costlySteps, layoutFix, layoutFor, layoutRemedy, needsLargerOffer, SAME_FOR_ALL } from './relayout';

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

const slotLimit = ({ cores }: LikeNodes, thresholds: Thresholds): number =>
  thresholds['executor-imbalance.oversubscription'] * Math.max(1, cores);

/** The steps in which far more tasks than cores ran on the full CPU of one of these nodes. */
function crowdedSteps(
  activity: Activity,
  nodes: LikeNodes,
  placed: Placed[],
  thresholds: Thresholds,
): number[] {
  const isCrowded = (step: number): boolean =>
    placed.some(
      ({ worker }) =>
        at(worker.running, step) > slotLimit(nodes, thresholds) &&
        at(worker.metric('cpuBusy'), step) >= thresholds['cpu.fullShare'],
    );
  return lasting(activity, nodes.steps.filter(isCrowded), thresholds);
}

const uneven: Check = (activity, nodes, thresholds) => {
  const most = highestBy(nodes.placed, ({ cores }) => cores);
  const least = highestBy(nodes.placed, ({ cores }) => -cores);
  // Dynamic allocation adds and removes executors one by one, so its layouts are uneven by design.
  if (!most || !least || usesDynamicAllocation(activity.run.settings)) return undefined;
  const light = nodes.placed.filter(
    ({ cores }) => most.cores >= thresholds['executor-imbalance.slotRatio'] * cores,
  );
  if (light.length === 0) return undefined;
  const layout = layoutFor(activity, nodes, most.cores);
  const costly = costlySteps(activity, nodes, layout, thresholds);
  // Until the lighter nodes run out of work it costs nothing, but the crowding has this cause all along.
  const roomy = light.filter(({ slots }) => slots <= slotLimit(nodes, thresholds));
  const steps =
    costly.length > 0 || roomy.length === 0 ? costly : crowdedSteps(activity, nodes, [most], thresholds);
  if (steps.length === 0) return undefined;
  const effect =
    costly.length > 0
      ? `Tasks waited for a core while CPU on ${names(light)} stood at ${formatShare(cpuOf(light, steps))}.`
      : `Tasks on ${most.worker.host} wait for a core, which costs time once the lighter nodes run out of work.`;
  return {
    cause: 'uneven',
    title: `Like nodes hold unlike executors: ${counted(most.cores, 'core')} on ${most.worker.host}, ${least.cores} on ${least.worker.host}`,
    placed: [most, ...light],
    steps,
    summary: `These nodes each have ${size(nodes)}, yet ${most.worker.host} holds ${held(most)} and ${least.worker.host} ${held(least)}. ${effect}`,
    facts: [
      ...fact('CPU on the fullest node', cpuOf([most], steps), 'share'),
      ...fact('CPU on the lighter nodes', cpuOf(light, steps), 'share'),
    ],
    layout,
    risk: SAME_FOR_ALL,
    priced: costly.length > 0,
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
  const layout =
    first &&
    layoutFor(activity, nodes, nodes.cores, { heapFactor: first.cores / nodes.cores, offersAll: true });
  const steps = first && !spills ? costlySteps(activity, nodes, layout, thresholds) : [];
  if (!first || !layout || steps.length === 0) return undefined;
  const offer =
    clusterManager(settings) === 'standalone' && layout.executorCores > first.cores
      ? ` A worker that offers fewer than ${layout.executorCores} cores will start no executor of this size.`
      : '';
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
    risk: `Each task has less memory than before: watch for spill on the next run.${offer}`,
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
    nodes.steps.filter(
      (step) => available(step) < thresholds['executor-imbalance.leftShare'] * nodes.memoryBytes,
    ),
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
  const over = nodes.placed.filter(({ slots }) => slots > slotLimit(nodes, thresholds));
  const steps = crowdedSteps(activity, nodes, over, thresholds);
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

function toDraft(activity: Activity, nodes: LikeNodes, misfit: Misfit, thresholds: Thresholds): Draft {
  const { cause, title, leastSevere, steps, layout, summary, facts } = misfit;
  return {
    cause,
    title,
    leastSevere,
    stages: stagesDuring(activity, steps),
    hosts: hostsOf(misfit.placed),
    evidence: { summary, facts, ...longestEpisode(activity, steps) },
    remedy: misfit.priced && layout ? layoutRemedy(activity, nodes, layout, thresholds) : undefined,
    onlyEases: cause === 'uneven' && layout && needsLargerOffer(activity, nodes, layout),
    fix: layoutFix(activity, nodes, layout, misfit.risk),
  };
}

export const executorImbalance: Rule = {
  name: 'executor-imbalance',
  mends: 'cluster',
  needsAgent: true,
  check(activity, thresholds) {
    // One new layout mends every misfit of a group, so only its first is reported.
    const drafts = findLikeNodes(activity).flatMap((nodes) => {
      for (const check of [tooMuchMemory, uneven, strandedCores, tooManySlots]) {
        const misfit = check(activity, nodes, thresholds);
        if (misfit) return toDraft(activity, nodes, misfit, thresholds);
      }
      return [];
    });
    return byCause(drafts, (group) => worstOf(group, ({ hosts }) => hosts.length));
  },
};
