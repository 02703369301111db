import { sum } from '../../../model/base/statistics';
import { counted, formatMiB, MIB } from '../../../model/base/units';
import { EMPTY_FIX_PLAN, type FixPlan } from '../../../model/diagnosis/fix-plan';
import { clusterManager } from '../../../model/run/spark-settings';
import type { Activity } from '../../facts/activity';
import { roundedUp } from '../../sizing/container';
import { inputsOf, type PlanRequest } from '../../sizing/inputs';
import {
  freeOn,
  howMany,
  limitsOf,
  namesNodes,
  nodesOf,
  reserveMiBOf,
  type Room,
  type Size,
} from '../../sizing/room';
import { peakOn } from '../run-nodes';
import { asksForMore, type Demand } from './demand';

/** Whether what a fix plan asks for fits the cluster that the run had. What the run already had is taken to fit. */

export interface Limits extends Pick<Room, 'container' | 'quota'> {
  /** What is free on each node, and how many executors it held if that is known. Empty if the nodes are not. */
  nodes: { name: string; count: number; free: Size; held?: number }[];
  /** The run's own demand. */
  had: Demand;
  stepMiB: number;
  isYarn: boolean;
}

/** `given` is what the user says of the cluster, which outranks the agents. */
export function limitsFor({ workers, run }: Activity, had: Demand, given?: PlanRequest): Limits {
  const inputs = inputsOf(given ?? { known: {}, nameOf: String });
  const watched = workers.flatMap((worker) => {
    const { cores = 0, memoryBytes = 0 } = worker.node?.inventory ?? {};
    const free = { cores: Math.max(1, cores), mib: memoryBytes / MIB - reserveMiBOf(memoryBytes / MIB) };
    return worker.node ? { name: worker.host, count: 1, free, held: peakOn(worker, 'executors') } : [];
  });
  // The rules may use every core, unless the user keeps some back.
  const reserveCores = inputs.get('reserveCores') ?? 0;
  const nodes = namesNodes(inputs)
    ? nodesOf(inputs).map((group) => ({
        name: '',
        count: group.count,
        free: freeOn({ ...group, reserveCores }),
      }))
    : watched.length === workers.length
      ? watched
      : [];
  const isYarn = clusterManager(run.settings) === 'yarn';
  return {
    ...limitsOf(inputs),
    nodes,
    had,
    isYarn,
    stepMiB: isYarn ? (inputs.get('containerStep') ?? 1024) : 1,
  };
}

/** The limit that the demand breaks, if any. */
export function misfitOf(
  demand: Demand,
  { container, quota, nodes, had, stepMiB }: Limits,
): string | undefined {
  const { executors, cores } = demand;
  const [mib, hadMiB] = [roundedUp(demand.mib, stepMiB), roundedUp(had.mib, stepMiB)];
  const all = `${counted(executors, 'executor')} of ${counted(cores, 'core')} and ${formatMiB(mib)}`;
  if (mib > Math.max(container.mib, hadMiB))
    return `An executor would need ${formatMiB(mib)}, and the largest container has ${formatMiB(container.mib)}.`;
  if (cores > Math.max(container.cores, had.cores))
    return `An executor would need ${cores} cores, and the largest container has ${container.cores}.`;
  if (
    executors * mib > Math.max(quota.mib, had.executors * hadMiB) ||
    executors * cores > Math.max(quota.cores, had.executors * had.cores)
  )
    return `${all} would pass the queue's quota.`;

  const staysPut = cores <= had.cores && executors === had.executors;
  if (nodes.length === 0 || (staysPut && mib <= hadMiB)) return undefined;
  if (staysPut && nodes.every(({ held }) => held !== undefined)) {
    const full = nodes.find(({ free, held = 0 }) => held * mib > free.mib);
    return (
      full &&
      `${counted(full.held ?? 0, 'executor')} of ${formatMiB(mib)} would not fit the ${formatMiB(full.free.mib)} that ${full.name} has after a reserve for the OS.`
    );
  }
  const most = sum(nodes.map(({ count, free }) => count * howMany({ cores, mib }, free)));
  return executors > most ? `The nodes hold ${most} of the ${all} that it would take.` : undefined;
}

export function describeFit(demand: Demand, { nodes, had, container, isYarn }: Limits): FixPlan['fit'] {
  if (!asksForMore(demand, had)) return EMPTY_FIX_PLAN.fit;
  const asks = `It asks for ${counted(demand.executors, 'executor')} of ${counted(demand.cores, 'core')} and ${formatMiB(demand.mib)}, with all that is outside the heap`;
  const unseen = isYarn && container.mib === Infinity ? " YARN's limit for a container is not known." : '';
  return nodes.length > 0
    ? { status: 'checked', message: `${asks}, which the nodes hold if they are free.${unseen}` }
    : {
        status: 'unknown',
        message: `${asks}. Whether the nodes hold that is not known: run an agent on each, or give their size to stokehold plan fix.${unseen}`,
      };
}
