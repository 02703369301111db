import type { Inventory, NodeSample } from '../../model/nodes/node';
import { summarise } from '../../model/nodes/node-series';
import type { SampleSink } from '../../sources/agents/ingest';
import type { NodeStore } from '../../store/node-store';
import type { NodeView } from './api-types';

type Entry = Pick<NodeView, 'inventory' | 'latest'>;

/** Stands between ingest and the store, and remembers each node's latest, which viewers ask for many times a second. */
export interface NodeBoard extends SampleSink {
  /** By name. */
  entries(): Entry[];
  samplesStored(): number;
}

const NOTABLE_STEP_MS = 5000;

const latestOf = (sample: NodeSample | undefined): Entry['latest'] =>
  sample ? { time: sample.timeMs, ...summarise(sample) } : null;

export function createNodeBoard(nodes: NodeStore, onProblem: (message: string) => void): NodeBoard {
  const inventories = new Map(nodes.list().map(({ inventory }) => [inventory.host, inventory]));
  const latest = new Map(
    Array.from(inventories.keys(), (host) => [host, latestOf(nodes.latestSample(host))]),
  );
  let sorted: Inventory[] | undefined;
  let stored = 0;
  return {
    saveNode(node, timeMs) {
      nodes.saveNode(node, timeMs);
      inventories.set(node.inventory.host, node.inventory);
      sorted = undefined;
    },
    inventoryOf: (host) => inventories.get(host),
    storedSeq: nodes.storedSeq.bind(nodes),
    append(batches) {
      nodes.append(batches);
      for (const { host, samples, receivedMs } of batches) {
        const backMs = (latest.get(host)?.time ?? 0) - receivedMs;
        if (backMs > NOTABLE_STEP_MS)
          onProblem(
            "The hub's clock has stepped back. Until it has caught up, samples are stored out of their time, and runs may be joined to older ones.",
          );
        latest.set(host, latestOf(samples.at(-1)));
        stored += samples.length;
      }
    },
    entries() {
      sorted ??= [...inventories.values()].sort((a, b) =>
        a.host.localeCompare(b.host, 'en', { numeric: true }),
      );
      return sorted.map((inventory) => ({ inventory, latest: latest.get(inventory.host) ?? null }));
    },
    samplesStored: () => stored,
  };
}
