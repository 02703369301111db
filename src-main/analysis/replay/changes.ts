import { taskEndMs } from '../../model/run/task';
import { coresOf, type Activity, type Worker } from '../facts/activity';
import { at } from '../facts/grid';
import type { StageActivity } from '../facts/tasks/stage-activity';
import { peakBetween } from '../facts/time/capacity';
import type { Thresholds } from '../thresholds';

/** Takes out of each task the share of its time that was lost in each step of its life, on the worker that ran it. */
export function relief(
  activity: Activity,
  workers: Iterable<Worker>,
  lostShare: (worker: Worker, step: number) => number,
): (row: number) => number {
  const { tasks, observedMs } = activity.run;
  const relieved = new Set(workers);
  const lostUpTo = new Map<Worker, Float64Array>();

  function accumulate(worker: Worker): Float64Array {
    const lost = new Float64Array(activity.length + 1);
    for (let step = 0; step < activity.length; step++)
      lost[step + 1] =
        (lost[step] ?? NaN) + activity.stepMs * Math.min(1, Math.max(0, lostShare(worker, step) || 0));
    lostUpTo.set(worker, lost);
    return lost;
  }
  function lostBy(lost: Float64Array, timeMs: number): number {
    const place = Math.min(activity.length, Math.max(0, (timeMs - activity.startMs) / activity.stepMs));
    const step = Math.floor(place);
    const before = lost[step] ?? 0;
    return before + (place - step) * ((lost[step + 1] ?? before) - before);
  }
  return (row) => {
    const worker = activity.workerOf(row);
    if (!worker || !relieved.has(worker)) return 0;
    const lost = lostUpTo.get(worker) ?? accumulate(worker);
    return lostBy(lost, taskEndMs(tasks, row, observedMs)) - lostBy(lost, tasks.columns.launchMs[row] ?? 0);
  };
}

/** The share of their time that a worker's tasks spent waiting for one another to leave a core. */
export function crowdedShare(worker: Worker, step: number, thresholds: Thresholds): number {
  const isFull = at(worker.metric('cpuBusy'), step) >= thresholds['cpu.fullShare'];
  return isFull ? Math.max(0, 1 - coresOf(worker) / at(worker.running, step)) : 0;
}

export function slotsDuring({ capacities }: Activity, { stage, endMs }: StageActivity): number {
  return Math.max(1, peakBetween(capacities.registered, stage.startMs, endMs));
}

/** How many tasks would share a core if every slot were in use, as far as agents have told the cores. */
export function slotsPerCore({ workers }: Activity, step: number): number {
  let [slots, cores] = [0, 0];
  for (const worker of workers) {
    slots += at(worker.slots, step);
    cores += Math.min(at(worker.slots, step), coresOf(worker) || Infinity);
  }
  return slots / cores || 1;
}

/** Cuts each task into the number of equal pieces given for it. */
export function cutInto(taskMs: Float64Array, piecesOf: (item: number) => number): Float64Array {
  const counts = new Uint32Array(taskMs.length);
  let total = 0;
  for (let item = 0; item < taskMs.length; item++)
    total += counts[item] = Math.max(1, Math.ceil(piecesOf(item)) || 1);
  const pieces = new Float64Array(total);
  for (let item = 0, piece = 0; item < taskMs.length; item++) {
    const count = counts[item] ?? 1;
    for (let made = 0; made < count; made++) pieces[piece++] = (taskMs[item] ?? 0) / count;
  }
  return pieces;
}
