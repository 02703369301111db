import { mean } from '../../../model/base/statistics';
import { cell } from '../../../model/base/table';
import type { NodeSeries } from '../../../model/nodes/node-series';
import { stepOf, type Grid, type Track } from '../grid';

/**
 * A sample from Prometheus, a roll-up or a slow agent is a mean over many steps. If tasks came and went in that time it
 * describes none of them: a busy half and an idle half would pass for tasks that wait.
 */

const COARSE_STEPS = 2.5;
/** Of the mean count of running tasks, how far the count may stray from it on average. */
const STEADY_SHARE = 0.15;

export interface Coarseness {
  /** The longest coarse sample. */
  intervalMs: number;
  /** The steps that lie under one in which the load changed. */
  blurred: Set<number>;
}

/** Undefined if every sample is fine enough. */
export function coarsenessOf(
  grid: Grid,
  { samples }: NodeSeries,
  running: Track,
  clockOffsetMs: number,
): Coarseness | undefined {
  let found: Coarseness | undefined;
  for (let row = 0; row < samples.length; row++) {
    const intervalMs = cell(samples, 'intervalMs', row);
    if (intervalMs < COARSE_STEPS * grid.stepMs) continue;
    found ??= { intervalMs, blurred: new Set() };
    found.intervalMs = Math.max(found.intervalMs, intervalMs);
    const endMs = cell(samples, 'timeMs', row) - clockOffsetMs + grid.stepMs / 2;
    const first = stepOf(grid, endMs - intervalMs);
    const loads = Array.from(
      { length: Math.min(grid.length + 1, stepOf(grid, endMs) - first) },
      (_, step) => running[first + step] ?? 0,
    );
    const level = mean(loads);
    if (mean(loads.map((load) => Math.abs(load - level))) <= STEADY_SHARE * Math.max(level, 0.1)) continue;
    for (let step = Math.max(0, first); step < Math.min(grid.length, stepOf(grid, endMs)); step++)
      found.blurred.add(step);
  }
  return found;
}
