import { machinesOf } from '../../analysis/facts/nodes/placement';
import type { Observation } from '../../analysis/facts/observation';
import { groupBy } from '../../model/base/statistics';
import { cell } from '../../model/base/table';
import type { Run } from '../../model/run/run';
import { taskEndMs, taskExecutorId, taskStatus } from '../../model/run/task';
import type { ExecutorRow, TaskTotals } from './api-types';

export const known = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);

/** Unknown only if both are. */
export const plus = (a: number, b: number): number => (Number.isNaN(a) ? b : a + (b || 0));

export function heldMs({ tasks, observedMs }: Run, row: number): number {
  return taskEndMs(tasks, row, observedMs) - cell(tasks, 'launchMs', row);
}

export function shuffleReadBytes({ tasks }: Run, row: number): number {
  return plus(cell(tasks, 'shuffleLocalBytes', row), cell(tasks, 'shuffleRemoteBytes', row));
}

export function totalsOf(run: Run, rows: readonly number[]): TaskTotals {
  const { tasks } = run;
  const total = (valueOf: (row: number) => number): number | undefined =>
    known(rows.reduce((sum, row) => plus(sum, valueOf(row)), NaN));
  const column = (values: Float64Array): number | undefined => total((row) => values[row] ?? NaN);
  return {
    tasks: rows.length,
    failedTasks: rows.filter((row) => taskStatus(tasks, row) === 'failed').length,
    taskMs: total((row) => heldMs(run, row)) ?? 0,
    longestMs: rows.reduce((longest, row) => Math.max(longest, heldMs(run, row)), 0),
    gcMs: column(tasks.columns.gcMs),
    fetchWaitMs: column(tasks.columns.fetchWaitMs),
    inputBytes: column(tasks.columns.inputBytes),
    shuffleReadBytes: total((row) => shuffleReadBytes(run, row)),
    shuffleWriteBytes: column(tasks.columns.shuffleWriteBytes),
    diskSpilledBytes: column(tasks.columns.diskSpilledBytes),
  };
}

/** Every executor of the run, and any that only these tasks name, with its part of them. */
export function executorRows(observation: Observation, rows: Iterable<number>): ExecutorRow[] {
  const { run } = observation;
  const rowsOf = groupBy(rows, (row) => taskExecutorId(run.tasks, row));
  const listed = machinesOf(observation).flatMap(({ host, executors }) =>
    executors.map((executor) => ({ ...executor, machine: host })),
  );
  const unlisted = [...rowsOf.keys()]
    .filter((id) => !run.executors.has(id))
    .map((id) => ({ id, host: '', machine: '', cores: 0, slots: 0 }));
  return [...listed, ...unlisted].map((executor) => ({
    ...executor,
    ...totalsOf(run, rowsOf.get(executor.id) ?? []),
  }));
}

export function allRows({ tasks }: Run): number[] {
  return Array.from({ length: tasks.length }, (_, row) => row);
}
