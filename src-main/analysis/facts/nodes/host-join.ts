import { canonical, isLoopback } from '../../../model/base/host-names';
import type { Inventory } from '../../../model/nodes/node';
import type { Executor } from '../../../model/run/run';

interface Named {
  inventory: Pick<Inventory, 'host' | 'names' | 'addresses'>;
  local: boolean;
}

export interface JoinInput<Node extends Named> {
  executors: Iterable<Executor>;
  nodes: readonly Node[];
  /** Executor processes of this application that agents have seen. */
  sightings: readonly { executorId: string; host: string }[];
  /** The user's own choices, from Spark's name for a host to a node. */
  hostMap: ReadonlyMap<string, string>;
  /** Where the driver's UI was reached. */
  sourceUrl?: string;
  /** The run was read from an event log, which may have been written on the hub's machine. */
  fromLog?: boolean;
  /** Whether a Spark process ran on this node during the run. */
  ranSpark: (node: Node) => boolean;
}

const isAddress = (name: string): boolean => /^[\d.]+$|:/.test(name);

/** `w1` is `w1.example.com`, but `w1.east` is not `w1.west`. */
function sameShortName(a: string, b: string): boolean {
  return !isAddress(a) && !isAddress(b) && (a.split('.')[0] === b || b.split('.')[0] === a);
}

/**
 * The node of each executor, by executor id. A test counts only when exactly one node passes it, because
 * another machine's figures would give wrong findings, which is worse than none.
 */
export function joinExecutors<Node extends Named>({
  executors,
  nodes,
  sightings,
  hostMap,
  sourceUrl,
  fromLog,
  ranSpark,
}: JoinInput<Node>): Map<string, Node> {
  const only = (test: (node: Node) => boolean): Node | undefined => {
    const passing = nodes.filter(test);
    return passing.length === 1 ? passing[0] : undefined;
  };
  const aliases = new Map(
    nodes.map((node) => [node, [...node.inventory.names, ...node.inventory.addresses].map(canonical)]),
  );
  const hosts = new Map(nodes.map((node) => [node, canonical(node.inventory.host.replace(/@.*/, ''))]));

  function byName(name: string): Node | undefined {
    return (
      // Machines that share a name are told apart as NAME@ADDRESS, and the name alone may then mean any of them.
      only((node) => hosts.get(node) === name) ??
      only((node) => aliases.get(node)?.includes(name) === true) ??
      only((node) => aliases.get(node)?.some((alias) => sameShortName(alias, name)) === true)
    );
  }

  /** Loopback means the driver's machine. That looks like the hub's through an ssh tunnel too, hence `ranSpark`. */
  function driverMachine(): Node | undefined {
    if (sourceUrl === undefined && !fromLog) return undefined;
    const uiHost = sourceUrl === undefined ? 'localhost' : canonical(new URL(sourceUrl).hostname);
    return isLoopback(uiHost) ? only((node) => node.local && ranSpark(node)) : byName(uiHost);
  }

  const bySparkHost = new Map<string, Node | undefined>();
  function byHost(sparkHost: string): Node | undefined {
    if (!bySparkHost.has(sparkHost)) {
      const name = canonical(sparkHost);
      bySparkHost.set(sparkHost, byName(name) ?? (isLoopback(name) ? driverMachine() : undefined));
    }
    return bySparkHost.get(sparkHost);
  }

  const joined = new Map<string, Node>();
  for (const { id, host } of executors) {
    const seenOn = sightings.filter(({ executorId }) => executorId === id).map((sighting) => sighting.host);
    const node =
      only(({ inventory }) => inventory.host === hostMap.get(host)) ??
      only(({ inventory }) => seenOn.includes(inventory.host)) ??
      byHost(host);
    if (node) joined.set(id, node);
  }
  return joined;
}
