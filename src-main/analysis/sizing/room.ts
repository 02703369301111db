import { InputError } from '../../model/base/errors';
import { sum } from '../../model/base/statistics';
import type { PackedNodes } from '../../model/planning/plan';
import type { NodeGroup } from '../../model/planning/plan-inputs';
import { managerOf, type Inputs } from './inputs';

/** What a cluster has room for, and how executors of one size go into it. */

export interface Size {
  cores: number;
  mib: number;
}

type Nodes = NodeGroup & Pick<PackedNodes, 'reserveCores' | 'reserveMiB'>;

export interface Room {
  nodes: Nodes[];
  /** Infinite where there is no such limit. */
  container: Size;
  quota: Size;
  /** Nothing, where it runs elsewhere. */
  driver: Size;
}

export const NOTHING: Size = { cores: 0, mib: 0 };

/** From this size on, a node spares a core for the OS and the cluster's daemons. */
const SPARES_A_CORE = 8;
/** Room for the driver is kept on every node, unless that leaves less than this share of the executors. */
const EVEN_SHARE = 0.75;

/** For the OS, its file cache and the cluster's daemons: a tenth, and 1 GiB at least, but a quarter at most. */
export function reserveMiBOf(memoryMiB: number): number {
  return Math.min(memoryMiB / 4, Math.max(1024, memoryMiB / 10));
}

export function namesNodes(inputs: Inputs): boolean {
  return (['nodes', 'cores', 'memory', 'nodeGroups'] as const).some((name) => inputs.originOf(name));
}

/** Of these nodes, all that is known is what a run's executors took of them. */
export function areGuessed(inputs: Inputs): boolean {
  return (
    inputs.originOf('nodeGroups') !== 'given' &&
    inputs.originOf('memory') !== 'given' &&
    (inputs.originOf('nodeGroups') ?? inputs.originOf('memory')) === 'assumed'
  );
}

/** What the user gave replaces what a run showed. Like nodes and groups that are both given add up. */
function groupsOf(inputs: Inputs): NodeGroup[] {
  const givenLike = (['nodes', 'cores', 'memory'] as const).some((name) => inputs.originOf(name) === 'given');
  const groups = givenLike ? inputs.pinned('nodeGroups') : inputs.get('nodeGroups');
  if (groups && !givenLike) return groups;
  const like = { count: inputs.need('nodes'), cores: inputs.need('cores'), memoryMiB: inputs.need('memory') };
  return [like, ...(groups ?? [])];
}

export function nodesOf(inputs: Inputs): Nodes[] {
  // A Kubernetes node never has all its cores free, as the system's own pods have asked for part of one.
  const sparesFrom = managerOf(inputs) === 'kubernetes' ? 2 : SPARES_A_CORE;
  return groupsOf(inputs).map((group) => ({
    ...group,
    reserveCores: inputs.or(
      'reserveCores',
      Number(group.cores >= sparesFrom),
      `one on a node of ${sparesFrom} or more`,
    ),
    reserveMiB: Math.ceil(
      inputs.or(
        'reserveMemory',
        reserveMiBOf(group.memoryMiB),
        'a tenth of a node, 1 GiB if that is more, and a quarter at most',
      ),
    ),
  }));
}

export function limitsOf(inputs: Inputs): Pick<Room, 'container' | 'quota'> {
  const [cores, mib] = [inputs.get('queueCores'), inputs.get('queueMemory')];
  if (cores === undefined && mib === undefined && inputs.originOf('queueShare'))
    throw new InputError(
      `${inputs.nameOf('queueShare')} is a share of a quota. Give ${inputs.nameOf('queueCores')} or ${inputs.nameOf('queueMemory')} too.`,
    );
  const share =
    (cores ?? mib)
      ? inputs.or('queueShare', 1, 'all of it; of a shared queue, a third to a half is usual')
      : 1;
  return {
    container: {
      cores: inputs.get('maxContainerCores') ?? Infinity,
      mib: inputs.get('maxContainerMemory') ?? Infinity,
    },
    quota: { cores: Math.floor(share * (cores ?? Infinity)), mib: Math.floor(share * (mib ?? Infinity)) },
  };
}

export function freeOn({ cores, memoryMiB, reserveCores, reserveMiB }: Nodes, less: Size = NOTHING): Size {
  return { cores: cores - reserveCores - less.cores, mib: Math.floor(memoryMiB) - reserveMiB - less.mib };
}

export function howMany(executor: Size, space: Size): number {
  return Math.max(0, Math.floor(Math.min(space.cores / executor.cores, space.mib / executor.mib)));
}

export const holds = (space: Size, size: Size): boolean => size.cores <= space.cores && size.mib <= space.mib;

export function countOn(nodes: readonly PackedNodes[]): number {
  return sum(nodes.map(({ count, executors }) => count * executors));
}

/** The space that executors have on each of these nodes. */
export const spaceOn = (nodes: PackedNodes): Size =>
  freeOn(nodes, { cores: nodes.driverCores, mib: nodes.driverMiB });

/**
 * As many as the nodes hold. The manager may put the driver on any node, so each keeps room for it. On small nodes
 * that would waste much of the cluster, and one node gives way instead: the one on which it costs most.
 */
export function fill({ nodes, driver }: Room, executor: Size): PackedNodes[] {
  const filled = (group: Nodes, beside: Size): PackedNodes => ({
    ...group,
    driverCores: beside.cores,
    driverMiB: beside.mib,
    executors: howMany(executor, freeOn(group, beside)),
  });
  const besideOf = (group: Nodes): Size => (holds(freeOn(group), driver) ? driver : NOTHING);
  const even = nodes.map((group) => filled(group, besideOf(group)));
  const loss = (group: Nodes): number =>
    filled(group, NOTHING).executors - filled(group, besideOf(group)).executors;
  const [host] = nodes.toSorted((a, b) => loss(b) - loss(a));
  const uneven = nodes.flatMap((group) =>
    group === host
      ? [
          filled({ ...group, count: group.count - 1 }, NOTHING),
          filled({ ...group, count: 1 }, besideOf(group)),
        ]
      : filled(group, NOTHING),
  );
  return countOn(even) >= EVEN_SHARE * countOn(uneven) ? even : uneven.filter(({ count }) => count > 0);
}

export function quotaLeft({ quota, driver }: Pick<Room, 'quota' | 'driver'>): Size {
  return { cores: quota.cores - driver.cores, mib: quota.mib - driver.mib };
}

/**
 * Deals `total` executors out over nodes that could hold more, a round at a time to the emptiest group. A last
 * round that does not go round is dropped if `evenly`, unless it is the only one.
 */
export function deal(full: readonly PackedNodes[], total: number, evenly: boolean): PackedNodes[] {
  const hands = full.map((nodes) => ({ most: nodes.executors, nodes: { ...nodes, executors: 0 } }));
  const fullness = ({ most, nodes }: (typeof hands)[number]): number => (nodes.executors + 1) / most;
  let left = total;
  for (;;) {
    const open = hands.filter((hand) => fullness(hand) <= 1).sort((a, b) => fullness(a) - fullness(b));
    const next = open.find(({ nodes }) => nodes.count <= left) ?? open[0];
    const dealt = hands.map(({ nodes }) => nodes);
    if (!next || left === 0) return dealt;
    const { nodes } = next;
    if (nodes.count > left) {
      if (evenly && nodes.executors > 0) return dealt;
      const more = { ...nodes, count: left, executors: nodes.executors + 1 };
      return dealt.flatMap((one) => (one === nodes ? [more, { ...nodes, count: nodes.count - left }] : one));
    }
    nodes.executors++;
    left -= nodes.count;
  }
}
