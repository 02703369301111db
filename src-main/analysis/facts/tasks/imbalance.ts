import { maximum, sum } from '../../../model/base/statistics';
import { cell } from '../../../model/base/table';
import { usesDynamicAllocation } from '../../../model/run/spark-settings';
import { taskEndMs } from '../../../model/run/task';
import type { Thresholds } from '../../thresholds';
import { busyCores, meanCpu, withinCores, type Activity, type Worker } from '../activity';
import { at, longestEpisode, spread, stepOf, stepStartMs } from '../grid';
import { onceFor } from '../once';
import { stageMs, type StageActivity } from './stage-activity';
import { queueLengths } from './task-tracks';

/** A worker with less than this many tasks, averaged over a step, had none to speak of. */
const NO_TASKS = 0.1;

/** A step in which some workers ran a stage's tasks and others ran nothing. Capacity is in tasks at once. */
interface Moment {
  step: number;
  queued: number;
  busy: Worker[];
  idle: Worker[];
  capacity: number;
  idleCapacity: number;
  /** The part of the idle capacity whose executors had yet to register. */
  absentCapacity: number;
}

/** For a good part of a stage, some nodes ran its tasks while others had none. */
export interface Imbalance {
  stage: StageActivity;
  busy: string[];
  idle: string[];
  /** NaN without agents. */
  busyCpu: number;
  idleCpu: number;
  lastedMs: number;
  episode: { fromMs: number; toMs: number };
  mostQueued: number;
  /** Of the idle time, the share in which tasks queued for full nodes and passed over the free ones. */
  passedOverShare: number;
}

/** For each worker, the stage's own running tasks in each step from `firstStep` on. */
function ownTasks(
  activity: Activity,
  { rows, endMs }: StageActivity,
  firstStep: number,
): Map<Worker, Float32Array> {
  const { tasks, observedMs } = activity.run;
  const length = Math.max(0, stepOf(activity, endMs) - firstStep + 1);
  const grid = { startMs: stepStartMs(activity, firstStep), stepMs: activity.stepMs, length };
  const own = new Map(activity.workers.map((worker) => [worker, new Float32Array(length)]));
  for (const row of rows) {
    const worker = activity.workerOf(row);
    const track = worker && own.get(worker);
    if (track) spread(grid, track, cell(tasks, 'launchMs', row), taskEndMs(tasks, row, observedMs), 1);
  }
  return own;
}

/** The slots of a worker whose first executor comes later in the stage. Dynamic allocation ramps up by design. */
function slotsToCome(activity: Activity, worker: Worker, step: number, endMs: number): number {
  if (at(worker.slots, step - 1) > 0 || usesDynamicAllocation(activity.run.settings)) return 0;
  const addedMs = worker.executors.map((executor) => executor.addedMs ?? -Infinity);
  if (addedMs.some((ms) => ms < stepStartMs(activity, step))) return 0;
  return sum(
    worker.executors.map((executor, index) => ((addedMs[index] ?? NaN) < endMs ? executor.slots : 0)),
  );
}

/** Empty unless the imbalance came to matter. That is judged on the stage so far, so that a live finding stays. */
function findMoments(activity: Activity, stage: StageActivity, thresholds: Thresholds): Moment[] {
  const firstStep = Math.max(0, stepOf(activity, stage.stage.startMs));
  const own = ownTasks(activity, stage, firstStep);
  const moments: Moment[] = [];
  let lostSteps = 0;
  let matters = false;
  for (const [index, queued] of queueLengths(stage, activity).entries()) {
    const step = firstStep + index;
    if (at(activity.blind, step) > 0) continue;
    const moment: Moment = {
      step,
      queued,
      busy: [],
      idle: [],
      capacity: 0,
      idleCapacity: 0,
      absentCapacity: 0,
    };
    for (const worker of activity.workers) {
      const toCome = slotsToCome(activity, worker, step, stage.endMs);
      const capacity = withinCores(worker, Math.max(at(worker.slots, step), toCome));
      const running = withinCores(worker, at(worker.running, step));
      moment.capacity += capacity;
      // Without samples these CPU tests pass, and Spark's own record of the tasks decides.
      const asleep = busyCores(worker, step) < running / 2;
      const otherwiseBusy = at(worker.metric('cpuBusy'), step) > thresholds['cpu-imbalance.idleCpuShare'];
      if ((own.get(worker)?.[index] ?? 0) >= 0.5 && !asleep) moment.busy.push(worker);
      if (capacity === 0 || running >= NO_TASKS || otherwiseBusy) continue;
      moment.idle.push(worker);
      moment.idleCapacity += capacity;
      if (toCome > 0) moment.absentCapacity += capacity;
    }
    if (moment.busy.length === 0 || moment.idle.length === 0) continue;
    moments.push(moment);
    lostSteps += moment.idleCapacity / moment.capacity;
    matters ||=
      moments.length * activity.stepMs >= thresholds['sustain.seconds'] * 1000 &&
      lostSteps >= thresholds['cpu-imbalance.lostShare'] * (index + 1);
  }
  return matters ? moments : [];
}

export const imbalanceOf = onceFor(
  (stage: StageActivity, activity: Activity, thresholds: Thresholds): Imbalance | undefined => {
    if (activity.workers.length < 2 || stageMs(stage) < thresholds['sustain.seconds'] * 1000)
      return undefined;
    const moments = findMoments(activity, stage, thresholds);
    const lead = new Map<Worker, number>();
    for (const moment of moments) {
      for (const worker of moment.busy) lead.set(worker, (lead.get(worker) ?? 0) + 1);
      for (const worker of moment.idle) lead.set(worker, (lead.get(worker) ?? 0) - 1);
    }
    const busy = activity.workers.filter((worker) => (lead.get(worker) ?? 0) > 0);
    const idle = activity.workers.filter((worker) => (lead.get(worker) ?? 0) < 0);
    if (busy.length === 0 || idle.length === 0) return undefined;

    const steps = moments.map(({ step }) => step);
    const isFull = (worker: Worker, step: number): boolean =>
      at(worker.running, step) >= thresholds['slots.fullShare'] * at(worker.slots, step);
    const passedOver = moments
      .filter(({ queued, busy, step }) => queued > 0 && busy.every((worker) => isFull(worker, step)))
      .map(({ idleCapacity, absentCapacity }) => idleCapacity - absentCapacity);
    return {
      stage,
      busy: busy.map(({ host }) => host),
      idle: idle.map(({ host }) => host),
      busyCpu: meanCpu(busy, steps),
      idleCpu: meanCpu(idle, steps),
      lastedMs: steps.length * activity.stepMs,
      episode: longestEpisode(activity, steps),
      mostQueued: maximum(moments.map(({ queued }) => queued)),
      passedOverShare: sum(passedOver) / sum(moments.map(({ idleCapacity }) => idleCapacity)),
    };
  },
);
