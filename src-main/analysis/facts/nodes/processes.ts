import { mean, sum } from '../../../model/base/statistics';
import { cell, firstRowAbove } from '../../../model/base/table';
import type { ProcessSeries } from '../../../model/nodes/node-series';
import type { Run } from '../../../model/run/run';
import type { Activity } from '../activity';
import { spread, stepOf, stepStartMs, type Track } from '../grid';
import type { Machine } from './placement';

/** These work on behalf of whatever uses the memory, the network or the disk, so they are no one's neighbour. */
const KERNEL_THREADS = /^(kswapd|kcompactd|khugepaged|ksoftirqd|kworker|jbd2)/;

export function processesOn({ node }: Machine): ProcessSeries[] {
  return [...(node?.processes.values() ?? [])].filter(({ name }) => !KERNEL_THREADS.test(name));
}

export function belongsTo({ app }: Run, { role, appId }: ProcessSeries): boolean {
  return role === 'driver' || (role === 'executor' && (appId ?? app.id) === app.id);
}

/** A process's mean over ascending `steps`. A step in which it was not reported counts as nothing. */
export function processMean(
  activity: Activity,
  { samples }: ProcessSeries,
  name: 'cpuCores' | 'sysCores' | 'ioCallsPerSec',
  steps: readonly number[],
): number {
  const wanted = new Set(steps);
  const { clockOffsetMs } = activity.run;
  const amounts: number[] = [];
  for (
    let row = firstRowAbove(samples, 'timeMs', stepStartMs(activity, steps[0] ?? NaN) + clockOffsetMs);
    row < samples.length;
    row++
  ) {
    const intervalMs = cell(samples, 'intervalMs', row);
    const middleMs = cell(samples, 'timeMs', row) - clockOffsetMs - intervalMs / 2;
    if (wanted.has(stepOf(activity, middleMs))) amounts.push(cell(samples, name, row) * intervalMs);
  }
  return Number.isNaN(mean(amounts)) ? NaN : sum(amounts) / (steps.length * activity.stepMs);
}

/** The cores that these processes used together in each step. */
export function coresTakenBy(activity: Activity, processes: readonly ProcessSeries[]): Track {
  const cores = new Float32Array(activity.length);
  for (const { samples } of processes) {
    for (let row = 0; row < samples.length; row++) {
      const toMs = cell(samples, 'timeMs', row) - activity.run.clockOffsetMs;
      spread(activity, cores, toMs - cell(samples, 'intervalMs', row), toMs, cell(samples, 'cpuCores', row));
    }
  }
  return cores;
}
