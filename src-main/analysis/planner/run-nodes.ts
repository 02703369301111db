import { maximum } from '../../model/base/statistics';
import { MIB } from '../../model/base/units';
import type { NodeGroup } from '../../model/planning/plan-inputs';
import { executorFootprintBytes, executorHeapBytes } from '../../model/run/spark-settings';
import type { Activity, Worker } from '../facts/activity';
import { SAME_MEMORY_WITHIN } from '../facts/nodes/like-nodes';
import { capacityFrom } from '../facts/time/capacity';
import { knownAs, type Knowns } from '../sizing/inputs';

/** The most that a worker held at one time. */
export function peakOn({ executors }: Worker, what: 'executors' | 'cores'): number {
  const spans = executors
    .filter(({ slots }) => slots > 0)
    .map(({ addedMs = 0, removedMs, cores }) => ({
      fromMs: addedMs,
      toMs: removedMs,
      count: what === 'cores' ? cores : 1,
    }));
  return Math.max(1, maximum(capacityFrom(spans).levels) || 0);
}

function grouped(nodes: Omit<NodeGroup, 'count'>[]): NodeGroup[] {
  const groups: NodeGroup[] = [];
  for (const { cores, memoryMiB } of nodes) {
    const like = groups.find(
      (one) => one.cores === cores && Math.abs(one.memoryMiB / memoryMiB - 1) <= SAME_MEMORY_WITHIN,
    );
    if (like) Object.assign(like, { count: like.count + 1, memoryMiB: Math.min(like.memoryMiB, memoryMiB) });
    else groups.push({ count: 1, cores, memoryMiB });
  }
  return groups;
}

/** Without an agent, all that is known of a node is that it held what the run put on it. */
export function nodesInRun({ workers, run }: Activity): Knowns {
  const footprintMiB = executorFootprintBytes(run.settings, executorHeapBytes(run.settings)) / MIB;
  const groups = grouped(
    workers.map((worker) => {
      const inventory = worker.node?.inventory;
      return inventory
        ? {
            cores: Math.max(1, Math.floor(inventory.cores)),
            memoryMiB: Math.floor(inventory.memoryBytes / MIB),
          }
        : {
            cores: peakOn(worker, 'cores'),
            memoryMiB: Math.ceil(peakOn(worker, 'executors') * footprintMiB),
          };
    }),
  );
  const [first] = groups;
  if (!first) return {};
  const values =
    groups.length > 1
      ? { nodeGroups: groups }
      : { nodes: first.count, cores: first.cores, memory: first.memoryMiB };
  if (workers.every(({ node }) => node)) return knownAs('measured', 'by agents', values);
  return knownAs('assumed', "where there was no agent, only what the run's executors took", values);
}
