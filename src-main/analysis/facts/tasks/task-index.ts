import { stageKey, type Run } from '../../../model/run/run';

/** More than an executor has slots. */
const EARLY_ROWS_KEPT = 256;

/** Finds rows of the task table. A row never moves or changes stage, so only new ones need to be looked at. */
export interface TaskIndex {
  length: number;
  /** By `stageKey`. */
  rowsOfStage: Map<string, number[]>;
  /** By the table's number for an executor, its first tasks in the order that they were launched. */
  earlyRows: number[][];
}

export function createTaskIndex(): TaskIndex {
  return { length: 0, rowsOfStage: new Map(), earlyRows: [] };
}

export function updateTaskIndex(index: TaskIndex, { tasks }: Run): void {
  const { taskId: taskIds, stageId: stageIds, stageAttempt: attempts, executor: executors } = tasks.columns;
  const idOf = (row = 0): number => taskIds[row] ?? 0;
  // This spares building a key for each task.
  const latest = new Map<number, { attempt: number; rows: number[] }>();
  for (let row = index.length; row < tasks.length; row++) {
    const stageId = (stageIds[row] ?? 0) | 0;
    const attempt = attempts[row] ?? NaN;
    let stage = latest.get(stageId);
    if (stage?.attempt !== attempt) {
      stage = { attempt, rows: index.rowsOfStage.get(stageKey(stageId, attempt)) ?? [] };
      index.rowsOfStage.set(stageKey(stageId, attempt), stage.rows);
      latest.set(stageId, stage);
    }
    stage.rows.push(row);

    const early = (index.earlyRows[executors[row] ?? 0] ??= []);
    let place = early.length;
    while (place > 0 && idOf(early[place - 1]) > idOf(row)) place--;
    if (place < EARLY_ROWS_KEPT) early.splice(place, 0, row);
    if (early.length > EARLY_ROWS_KEPT) early.pop();
  }
  index.length = tasks.length;
}
