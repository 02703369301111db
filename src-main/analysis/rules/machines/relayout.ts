import { maximum, mean, sum } from '../../../model/base/statistics';
import { counted, formatBytes, MIB } from '../../../model/base/units';
import type { Fix } from '../../../model/diagnosis/finding';
import { clusterManager, numberSetting } from '../../../model/run/spark-settings';
import { busyCores, withinCores, type Activity } from '../../facts/activity';
import { at } from '../../facts/grid';
import type { LikeNodes } from '../../facts/nodes/like-nodes';
import { lasting } from '../../facts/nodes/spells';
import { scaled } from '../../facts/time/capacity';
import { crowdedShare, relief } from '../../replay/changes';
import { MODELLED, type Remedy } from '../../replay/estimate';
import { evenLayout, heapBytesPerCore, type Layout } from '../../sizing/even-layout';
import type { Thresholds } from '../../thresholds';

/** Giving a group of like nodes another layout of executors: what it is, when it would help, and by how much. */

/** Less than this of a core is not worth a slot. */
const LEAST_FREE_CORE = 0.3;

export const SAME_FOR_ALL =
  'The cluster manager still chooses the placement, and must have these cores and this memory free on every node.';

interface LayoutHints {
  /** Of the heap that a core has now. */
  heapFactor?: number;
  /** Something other than a standalone worker's offer explains the cores that it left out. */
  offersAll?: boolean;
}

export function layoutFor(
  { run }: Activity,
  nodes: LikeNodes,
  wantedCores: number,
  { heapFactor = 1, offersAll = false }: LayoutHints = {},
): Layout | undefined {
  const executorCores = maximum(nodes.placed.flatMap(({ executors }) => executors.map(({ cores }) => cores)));
  return evenLayout({
    settings: run.settings,
    nodeCount: nodes.placed.length,
    nodeCores: nodes.cores,
    nodeMemoryBytes: nodes.memoryBytes,
    wantedCores,
    // A worker may offer no more than it gave this run, and would then never start a larger executor.
    mostExecutorCores:
      clusterManager(run.settings) === 'standalone' && !offersAll
        ? -maximum(nodes.placed.map(({ cores }) => -cores))
        : undefined,
    wantedHeapBytesPerCore: heapFactor * heapBytesPerCore(run.settings, executorCores),
  });
}

/** Whether a standalone worker gave less than the application asked for and its node could hold. */
export function needsLargerOffer({ run }: Activity, nodes: LikeNodes, layout: Layout): boolean {
  const { settings } = run;
  const executorCores = numberSetting(settings, 'spark.executor.cores') ?? 1;
  const heldCores = sum(nodes.placed.map(({ cores }) => cores));
  const plannedCores = layout.executorsPerNode * layout.executorCores;
  return (
    clusterManager(settings) === 'standalone' &&
    heldCores + executorCores <= (numberSetting(settings, 'spark.cores.max') ?? Infinity) &&
    nodes.placed.some(({ cores }) => cores < plannedCores && cores + executorCores <= nodes.cores)
  );
}

/** The share of throughput lost against `layout`, counting only cores that were measured to be free. */
function lostShare(activity: Activity, { placed, cores }: LikeNodes, layout: Layout, step: number): number {
  const running = placed.map(({ worker }) => at(worker.running, step));
  const computing = placed.map(({ worker }, index) => withinCores(worker, running[index] ?? NaN));
  const waiting = at(activity.queued, step) + sum(running) - sum(computing);
  const room = placed.map(({ worker }, index) =>
    Math.max(0, Math.min(layout.slotsPerNode - (computing[index] ?? NaN), cores - busyCores(worker, step))),
  );
  const gained = Math.min(waiting, sum(room));
  return gained / (gained + at(activity.running, step) - sum(running) + sum(computing));
}

export function costlySteps(
  activity: Activity,
  nodes: LikeNodes,
  layout: Layout | undefined,
  thresholds: Thresholds,
): number[] {
  if (!layout) return [];
  return lasting(
    activity,
    nodes.steps.filter((step) => lostShare(activity, nodes, layout, step) >= thresholds['layout.gainShare']),
    thresholds,
  );
}

/** The layout's slots, as far as cores were measured to be free for them. Tasks that shared a core get their own. */
export function layoutRemedy(
  activity: Activity,
  nodes: LikeNodes,
  layout: Layout,
  thresholds: Thresholds,
): Remedy {
  const { capacities } = activity;
  const steps = costlySteps(activity, nodes, layout, thresholds);
  const afterSlots = nodes.placed.map(({ worker, slots }) => {
    const freeCores = mean(steps.map((step) => nodes.cores - busyCores(worker, step)));
    return Math.min(layout.slotsPerNode, withinCores(worker, slots) + Math.ceil(freeCores - LEAST_FREE_CORE));
  });
  const gained = sum(afterSlots) - sum(nodes.placed.map(({ slots }) => slots));
  const workers = nodes.placed.map(({ worker }) => worker);
  return {
    stages: activity.stages,
    blamedMs: relief(activity, workers, (worker, step) => crowdedShare(worker, step, thresholds)),
    slots: scaled(capacities.ready, 1 + gained / capacities.peakSlots),
    confidence: MODELLED,
  };
}

export function layoutFix(
  { run, workers }: Activity,
  nodes: LikeNodes,
  layout: Layout | undefined,
  risk: string,
): Fix {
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
