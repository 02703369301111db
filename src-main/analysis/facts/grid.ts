import { firstRowAbove } from '../../model/base/table';
import type { Series } from '../../model/nodes/node-series';

/** Equal steps of the driver's time, on which Spark's tasks and agents' samples can be compared. */
export interface Grid {
  startMs: number;
  stepMs: number;
  length: number;
}

/** One value for each step of a grid. NaN is unknown. */
export type Track = Float32Array;

/** For tracks alone: given arrays of many kinds, the engine would make every call of it slow. */
export function at(track: Track, step: number): number {
  return track[step] ?? NaN;
}

export function stepStartMs(grid: Grid, step: number): number {
  return grid.startMs + step * grid.stepMs;
}

export function stepOf(grid: Grid, timeMs: number): number {
  return Math.floor((timeMs - grid.startMs) / grid.stepMs);
}

export function stepsWhere(grid: Grid, test: (step: number) => boolean): number[] {
  const steps = [];
  for (let step = 0; step < grid.length; step++) if (test(step)) steps.push(step);
  return steps;
}

/** Adds `value` to each step, in proportion to how much of the step lies between the two times. */
export function spread(grid: Grid, track: Track, fromMs: number, toMs: number, value: number): void {
  if (!value) return;
  const from = Math.max(0, (fromMs - grid.startMs) / grid.stepMs);
  const to = Math.min(grid.length, (toMs - grid.startMs) / grid.stepMs);
  for (let step = Math.floor(from); step < to; step++) {
    track[step] = at(track, step) + value * Math.max(0, Math.min(to, step + 1) - Math.max(from, step));
  }
}

/** A column's mean in each step. Steps that samples cover less than half of are unknown. */
export function resample<Name extends string>(
  grid: Grid,
  series: Series<Name>,
  name: Name,
  clockOffsetMs: number,
): Track {
  const totals = new Float32Array(grid.length);
  const covered = new Float32Array(grid.length);
  const { timeMs, intervalMs, [name]: values } = series.columns;
  for (let row = firstRowAbove(series, 'timeMs', grid.startMs + clockOffsetMs); row < series.length; row++) {
    const value = values[row] ?? NaN;
    if (Number.isNaN(value)) continue;
    const end = ((timeMs[row] ?? 0) - clockOffsetMs - grid.startMs) / grid.stepMs;
    const from = Math.max(0, end - (intervalMs[row] ?? 0) / grid.stepMs);
    const to = Math.min(grid.length, end);
    for (let step = Math.floor(from); step < to; step++) {
      const share = Math.min(to, step + 1) - Math.max(from, step);
      totals[step] = at(totals, step) + value * share;
      covered[step] = at(covered, step) + share;
    }
  }
  for (let step = 0; step < grid.length; step++)
    totals[step] = at(covered, step) >= 0.5 ? at(totals, step) / at(covered, step) : NaN;
  return totals;
}

/** Of ascending `steps`, those that belong to `seconds` worth of them within a span of `withinSeconds`. */
export function sustained(
  grid: Grid,
  steps: readonly number[],
  seconds: number,
  withinSeconds: number,
): number[] {
  const needed = Math.max(1, Math.ceil((seconds * 1000) / grid.stepMs));
  const span = Math.max(needed, (withinSeconds * 1000) / grid.stepMs);
  const kept: number[] = [];
  let keptUpTo = 0;
  for (let end = needed; end <= steps.length; end++) {
    if ((steps[end - 1] ?? NaN) - (steps[end - needed] ?? NaN) >= span) continue;
    kept.push(...steps.slice(Math.max(keptUpTo, end - needed), end));
    keptUpTo = end;
  }
  return kept;
}

/** Steps further apart than this belong to different episodes. */
const EPISODE_BREAK_STEPS = 10;

/** The span of the longest episode among `steps`: the one for a view to show. */
export function longestEpisode(grid: Grid, steps: Iterable<number>): { fromMs: number; toMs: number } {
  const sorted = [...new Set(steps)].sort((a, b) => a - b);
  let best = { first: 0, last: 0 };
  for (let first = 0, last = 0; last < sorted.length; last++) {
    if (last > 0 && (sorted[last] ?? NaN) - (sorted[last - 1] ?? NaN) > EPISODE_BREAK_STEPS) first = last;
    if (last - first > best.last - best.first) best = { first, last };
  }
  return {
    fromMs: stepStartMs(grid, sorted[best.first] ?? NaN),
    toMs: stepStartMs(grid, (sorted[best.last] ?? NaN) + 1),
  };
}
