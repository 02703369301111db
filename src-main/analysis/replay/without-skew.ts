import type { Run } from '../../model/run/run';
import { slowTasksOf } from '../facts/tasks/slow-tasks';
import { medianTaskMs, type StageActivity } from '../facts/tasks/stage-activity';
import type { Thresholds } from '../thresholds';
import { cutInto } from './changes';

/** More pieces than this gain nothing, and only make the replay slow. */
const MOST_PIECES = 1000;

/** Nobody would cut a partition finer. */
const LEAST_PIECE_MS = 250;

/** A stage's task times if those with more data were cut down to the size of the rest. */
export function withoutSkew(
  run: Run,
  thresholds: Thresholds,
): (taskMs: Float64Array, rows: Int32Array, stage: StageActivity) => Float64Array {
  return (taskMs, rows, stage) => {
    const skewed = new Set(
      slowTasksOf(stage, run, thresholds).flatMap(({ row, surplus }) => (surplus ? row : [])),
    );
    if (skewed.size === 0) return taskMs;
    const pieceMs = Math.max(LEAST_PIECE_MS, medianTaskMs(stage));
    return cutInto(taskMs, (item) =>
      skewed.has(rows[item] ?? -1) ? Math.min(MOST_PIECES, (taskMs[item] ?? 0) / pieceMs) : 1,
    );
  };
}
