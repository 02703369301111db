import type { TaskTable } from '../run/task';
import type { BudgetPart } from './budget';

/** Spark gives a task's phases as totals. They are drawn in this order, though all but the first interleave. */
export const TASK_PHASES = [
  'schedulingMs',
  'fetchWaitMs',
  'computeMs',
  'gcMs',
  'shuffleWriteMs',
] as const satisfies BudgetPart[];

export type TaskPhases = Record<(typeof TASK_PHASES)[number], number>;

/** Divides the `heldMs` for which a task had its slot. What is not accounted for is compute. */
export function phasesOf({ columns }: TaskTable, row: number, heldMs: number): TaskPhases {
  const hasEnded = !Number.isNaN(columns.schedulerDelayMs[row]);
  const insideMs = hasEnded ? Math.min(heldMs, columns.runMs[row] || 0) : heldMs;
  const gcMs = columns.gcMs[row] || 0;
  const fetchWaitMs = columns.fetchWaitMs[row] || 0;
  const writeMs = columns.shuffleWriteMs[row] || 0;
  // A collection pauses every thread, so it can also lie inside a wait.
  const fit = Math.min(1, insideMs / (gcMs + fetchWaitMs + writeMs) || 0);
  return {
    schedulingMs: heldMs - insideMs,
    fetchWaitMs: fit * fetchWaitMs,
    computeMs: Math.max(0, insideMs - fit * (gcMs + fetchWaitMs + writeMs)),
    gcMs: fit * gcMs,
    shuffleWriteMs: fit * writeMs,
  };
}
