import { groupBy } from '../../model/base/statistics';
import type { Run, Stage } from '../../model/run/run';
import { taskExecutorId } from '../../model/run/task';
import type { ExecutorLanes, LaneQuery } from './api-types';
import { windowOf } from './spans';
import { rowsOfStage, timesOfStage } from './stage-view';
import { isInWindow, taskTracks } from './task-tracks';

/** A stage's tasks on some executors, split by phase, at the resolution of the view that asks. */
export function stageLanes(run: Run, stage: Stage, query: LaneQuery): ExecutorLanes[] {
  const rows = rowsOfStage(run, stage);
  const times = timesOfStage(run, stage, rows);
  if (!times) return [];
  const window = windowOf(query, times.fromMs, times.toMs);
  const rowsOf = groupBy(
    rows.filter((row) => isInWindow(run, row, window)),
    (row) => taskExecutorId(run.tasks, row),
  );
  return query.executors.map((executorId) => {
    const slots = run.executors.get(executorId)?.slots ?? 0;
    return { executorId, slots, ...taskTracks(run, rowsOf.get(executorId) ?? [], slots, window, 'by phase') };
  });
}
