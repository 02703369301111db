import { cell } from '../../model/base/table';
import { phasesOf, TASK_PHASES } from '../../model/diagnosis/task-phases';
import type { HostTracks } from '../../model/diagnosis/timeline';
import type { Run } from '../../model/run/run';
import { taskEndMs, taskExecutorId, taskStatus } from '../../model/run/task';
import { createLevels } from './levels';
import type { Window } from './spans';

const MOST_TASK_BARS = 2000;
/** A bar needs several pixels for its phases to be seen. */
const MOST_PHASED_BARS = 400;

/**
 * Puts each bar in the first lane that is free. Spark hands a slot on just before it stamps the end of the
 * task that had it, so when all of `mostLanes` are taken the one that frees first is used.
 */
export function inLanes<Bar extends { fromMs: number; toMs: number }>(
  bars: Bar[],
  mostLanes: number,
): (Bar & { lane: number })[] {
  const busyUntil: number[] = [];
  return bars
    .sort((a, b) => a.fromMs - b.fromMs)
    .map((bar) => {
      let lane = busyUntil.findIndex((untilMs) => untilMs <= bar.fromMs);
      if (lane < 0)
        lane = busyUntil.length < mostLanes ? busyUntil.length : busyUntil.indexOf(Math.min(...busyUntil));
      busyUntil[lane] = bar.toMs;
      return { ...bar, lane };
    });
}

export function isInWindow({ tasks, observedMs }: Run, row: number, { fromMs, toMs }: Window): boolean {
  return cell(tasks, 'launchMs', row) <= toMs && taskEndMs(tasks, row, observedMs) >= fromMs;
}

export function taskTracks(
  { tasks, observedMs }: Run,
  rows: number[],
  slots: number,
  window: Window,
  detail: 'whole' | 'by phase',
): Pick<HostTracks, 'tasks' | 'running'> {
  const timesOf = (row: number): { fromMs: number; toMs: number } => ({
    fromMs: cell(tasks, 'launchMs', row),
    toMs: taskEndMs(tasks, row, observedMs),
  });
  function phasesMs(row: number): number[] {
    const { fromMs, toMs } = timesOf(row);
    const phases = phasesOf(tasks, row, toMs - fromMs);
    return TASK_PHASES.map((phase) => Math.round(phases[phase]));
  }
  const isPhased = detail === 'by phase';
  if (rows.length <= (isPhased ? MOST_PHASED_BARS : MOST_TASK_BARS)) {
    const bars = rows.map((row) => ({
      id: cell(tasks, 'taskId', row),
      stageId: cell(tasks, 'stageId', row),
      executorId: taskExecutorId(tasks, row),
      status: taskStatus(tasks, row),
      ...timesOf(row),
      phasesMs: isPhased ? phasesMs(row) : undefined,
    }));
    return { tasks: inLanes(bars, slots || Infinity) };
  }

  const running = createLevels(window, isPhased ? TASK_PHASES.length : 1);
  for (const row of rows) {
    const { fromMs, toMs } = timesOf(row);
    running.add(fromMs, toMs, isPhased ? phasesMs(row).map((ms) => ms / (toMs - fromMs || 1)) : [1]);
  }
  return { running: running.spans() };
}
