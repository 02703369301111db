import { groupBy } from '../../../model/base/statistics';
import type { NodeSeries } from '../../../model/nodes/node-series';
import type { Executor, Run } from '../../../model/run/run';
import type { Observation } from '../observation';

/** A machine of the run: a node with an agent, or else a host that only Spark has named. */
export interface Machine {
  host: string;
  executors: Executor[];
  node?: NodeSeries;
}

/** By name. The driver's machine is among them, though it may have no slots. */
export function machinesOf({ run, nodeOfExecutor }: Observation): Machine[] {
  const hostOf = (executor: Executor): string =>
    nodeOfExecutor.get(executor.id)?.inventory.host ?? executor.host;
  return Array.from(groupBy(run.executors.values(), hostOf), ([host, executors]) => ({
    host,
    executors,
    node: executors.map(({ id }) => nodeOfExecutor.get(id)).find(Boolean),
  })).sort((a, b) => a.host.localeCompare(b.host, 'en', { numeric: true }));
}

export function hasSlots(machine: Machine): boolean {
  return machine.executors.some((executor) => executor.slots > 0);
}

/** Returns a function that finds the machine on which a row of the task table ran. */
export function machineFinder<Place extends Machine>(
  run: Run,
  machines: readonly Place[],
): (row: number) => Place | undefined {
  const byExecutor = new Map(
    machines.flatMap((machine) => machine.executors.map(({ id }) => [id, machine] as const)),
  );
  const byIndex = run.tasks.executorIds.map((id) => byExecutor.get(id));
  return (row) => byIndex[(run.tasks.columns.executor[row] ?? -1) | 0];
}
