import { cell } from '../../../model/base/table';
import { endedRowCount, type Run, type StartedStage } from '../../../model/run/run';
import { STATUSES, type TaskColumn, type TaskTable } from '../../../model/run/task';
import { onceFor } from '../once';

/** A stage attempt with its rows of the task table. That of a finished stage is kept from one diagnosis to the next. */
export interface StageActivity {
  stage: StartedStage;
  endMs: number;
  tasks: TaskTable;
  rows: number[];
  /** The rows of tasks that succeeded, which alone have all their figures. */
  done: number[];
  runningTasks: number;
  /** Ended tasks that Spark counts but had dropped before they could be read. */
  missingTasks: number;
  /** Tasks that must have run for the stage to succeed, but whose end its log lacks. */
  unloggedTasks: number;
}

const [RUNNING, SUCCEEDED, UNKNOWN] = (['running', 'succeeded', 'unknown'] as const).map((status) =>
  STATUSES.indexOf(status),
);

export function createStageActivity(run: Run, stage: StartedStage, rows: number[]): StageActivity {
  const { status } = run.tasks.columns;
  let [succeeded, runningTasks, unknown] = [0, 0, 0];
  for (const row of rows) {
    if (status[row] === SUCCEEDED) succeeded++;
    else if (status[row] === RUNNING) runningTasks++;
    else if (status[row] === UNKNOWN) unknown++;
  }
  const seenToEnd = rows.length - runningTasks - unknown;
  return {
    stage,
    endMs: Math.max(stage.startMs, stage.endMs ?? run.observedMs),
    tasks: run.tasks,
    rows,
    done: succeeded === rows.length ? rows : rows.filter((row) => status[row] === SUCCEEDED),
    runningTasks,
    missingTasks: Math.max(0, endedRowCount(stage) - seenToEnd),
    // A later attempt can succeed on the late results of an earlier one.
    unloggedTasks:
      stage.status === 'succeeded' && stage.attempt === 0
        ? Math.max(0, stage.taskCount - stage.succeededTasks)
        : 0,
  };
}

export function lacksTasks({ missingTasks, unloggedTasks }: StageActivity): boolean {
  return missingTasks + unloggedTasks > 0;
}

export function stageMs({ stage, endMs }: StageActivity): number {
  return endMs - stage.startMs;
}

/** A task's figure, or the sum of several, counting what is unknown as nothing. For a few tasks. */
export function amountOf(tasks: TaskTable, row: number, ...columns: TaskColumn[]): number {
  let amount = 0;
  for (const column of columns) amount += cell(tasks, column, row) || 0;
  return amount;
}

/** As `amountOf`, for many tasks: it looks the columns up once. */
export function amounts(tasks: TaskTable, ...columns: TaskColumn[]): (row: number) => number {
  const lists = columns.map((column) => tasks.columns[column]);
  return (row) => {
    let amount = 0;
    for (let index = 0; index < lists.length; index++) amount += lists[index]?.[row] || 0;
    return amount;
  };
}

const totalsOf = onceFor<StageActivity, [], Map<TaskColumn, number>>(() => new Map());

/** Over all its tasks. Running ones count with what they last reported. */
export function totalOf(stage: StageActivity, ...columns: TaskColumn[]): number {
  const totals = totalsOf(stage);
  let all = 0;
  for (const column of columns) {
    let total = totals.get(column);
    if (total === undefined) {
      const values = stage.tasks.columns[column];
      total = 0;
      for (const row of stage.rows) total += values[row] || 0;
      totals.set(column, total);
    }
    all += total;
  }
  return all;
}

/** A median over more tasks than this is taken from an even sample of them. */
const MOST_SORTED = 4001;

/** The lower median, so that of two tasks the ordinary one is the shorter. NaN without rows. */
export function medianOver(rows: readonly number[], valueOf: (row: number) => number): number {
  const values = new Float64Array(Math.min(MOST_SORTED, rows.length));
  for (let index = 0; index < values.length; index++)
    values[index] = valueOf(rows[Math.floor((index * rows.length) / values.length)] ?? 0);
  return values.sort()[(values.length - 1) >> 1] ?? NaN;
}

/** The time of its median task, of those that succeeded. */
export const medianTaskMs = onceFor(({ tasks, done }: StageActivity) =>
  medianOver(done, amounts(tasks, 'durationMs')),
);

export function stageIdsOf(stages: Iterable<StageActivity>): number[] {
  return [...new Set(Array.from(stages, ({ stage }) => stage.id))].sort((a, b) => a - b);
}

/**
 * Tasks that succeeded on an executor that had already finished one of the stage. Those before them pay for cold
 * code and for fetching the stage's broadcasts.
 */
export const warmRowsOf = onceFor(({ tasks, done }: StageActivity): number[] => {
  const { launchMs, durationMs, executor } = tasks.columns;
  const warmFromMs = new Float64Array(tasks.executorIds.length).fill(Infinity);
  for (const row of done) {
    const number = executor[row] ?? 0;
    // The end is stamped a little after the slot is handed on.
    const endMs = (launchMs[row] ?? 0) + 0.9 * (durationMs[row] ?? 0);
    if (endMs < (warmFromMs[number] ?? 0)) warmFromMs[number] = endMs;
  }
  return done.filter((row) => (launchMs[row] ?? 0) >= (warmFromMs[executor[row] ?? 0] ?? 0));
});

/** What the median task takes to deserialise once the stage is warm. NaN for a stage of one wave. */
export const warmDeserializeMs = onceFor((stage: StageActivity) =>
  medianOver(warmRowsOf(stage), amounts(stage.tasks, 'deserializeMs')),
);
