import { groupBy, highestBy, sum } from '../../../model/base/statistics';
import type { Executor } from '../../../model/run/run';
import type { Activity, Worker } from '../activity';
import { at, stepStartMs, stepsWhere } from '../grid';
import { onceFor } from '../once';

/** Machines of one model report slightly different totals, as firmware and kernels reserve different amounts. */
export const SAME_MEMORY_WITHIN = 0.1;

/** A worker with the executors that it held for most of the time that tasks ran. */
export interface Placed {
  worker: Worker;
  executors: Executor[];
  cores: number;
  slots: number;
}

/** Workers whose agents report the same size, and the steps in which all held their usual executors. */
export interface LikeNodes {
  cores: number;
  memoryBytes: number;
  placed: Placed[];
  steps: number[];
}

function usualPlacement(activity: Activity, worker: Worker, working: readonly number[]): Placed | undefined {
  const stepsBySlots = groupBy(working, (step) => at(worker.slots, step));
  const usualStep = highestBy(stepsBySlots.values(), (steps) => steps.length)?.at(-1);
  if (usualStep === undefined) return undefined;
  const timeMs = stepStartMs(activity, usualStep + 0.5);
  const executors = worker.executors.filter(
    ({ slots, addedMs = -Infinity, removedMs = Infinity }) =>
      slots > 0 && addedMs <= timeMs && timeMs < removedMs,
  );
  if (executors.length === 0) return undefined;
  return {
    worker,
    executors,
    cores: sum(executors.map(({ cores }) => cores)),
    slots: sum(executors.map(({ slots }) => slots)),
  };
}

export const findLikeNodes = onceFor((activity: Activity): LikeNodes[] => {
  const working = stepsWhere(
    activity,
    (step) => at(activity.running, step) >= 0.5 && at(activity.blind, step) === 0,
  );
  const groups: LikeNodes[] = [];
  for (const worker of activity.workers) {
    const placed = worker.node && usualPlacement(activity, worker, working);
    if (!worker.node || !placed) continue;
    const { cores, memoryBytes } = worker.node.inventory;
    let group = groups.find(
      (like) => like.cores === cores && Math.abs(like.memoryBytes / memoryBytes - 1) <= SAME_MEMORY_WITHIN,
    );
    if (!group) groups.push((group = { cores, memoryBytes, placed: [], steps: working }));
    group.memoryBytes = Math.min(group.memoryBytes, memoryBytes);
    group.placed.push(placed);
    group.steps = group.steps.filter((step) => Math.abs(at(worker.slots, step) - placed.slots) < 0.01);
  }
  return groups;
});
