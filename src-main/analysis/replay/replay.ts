import { sum } from '../../model/base/statistics';
import type { ReplayCheck } from '../../model/diagnosis/what-if';
import { durationMs } from '../../model/run/run';
import { taskStatus } from '../../model/run/task';
import type { Activity } from '../facts/activity';
import { onceFor } from '../facts/once';
import { lacksTasks, type StageActivity } from '../facts/tasks/stage-activity';
import type { Burst } from '../facts/time/bursts';
import type { Capacity } from '../facts/time/capacity';
import { schedule } from './schedule';
import { workOf, type StageWork } from './work';

/** A way in which the run might have been different. Its parts apply in the order given. */
export interface Change {
  /** What it applies to. Stages that ran beside these are replayed with them. */
  stages: readonly StageActivity[];
  /** Failed attempts are left out. */
  withoutRetries?: boolean;
  /** The time to take out of a task. */
  blamedMs?: (row: number, stage: StageActivity) => number;
  /** The stage's task times once its work is divided differently. */
  repartition?: (taskMs: Float64Array, rows: Int32Array, stage: StageActivity) => Float64Array;
  /** How much later a stage begins. */
  delayMs?: (stage: StageActivity) => number;
  slots?: Capacity;

  /** Time that goes from between the stages. */
  driverMs?: number;
  /** Stages whose fault is in how tasks were handed out, which the replay does not copy: they are compared with the run itself. */
  againstMeasured?: readonly StageActivity[];
}

export interface Outcome {
  /** Negative if the run gets longer. */
  savedMs: number;
  /** How far the unchanged replay of the same stages is from their measured time, as a share of that. */
  error: number;
  /** The measured time that the change bears on, and so the most that it could save. */
  spanMs: number;
}

function taskTimes({ stage, rows, ms, retryMs }: StageWork, change?: Change): Float64Array {
  const times = new Float64Array(ms);
  const blamedMs = change?.blamedMs;
  for (let item = 0; blamedMs && item < times.length; item++)
    times[item] = Math.max(0, (times[item] ?? NaN) - (blamedMs(rows[item] ?? NaN, stage) || 0));
  if (!change?.withoutRetries)
    for (const [item, extraMs] of retryMs) times[item] = (times[item] ?? NaN) + extraMs;
  return change?.repartition?.(times, rows, stage) ?? times;
}

function replayBurst(
  burst: Burst,
  activity: Activity,
  change?: Change,
  changed?: Set<StageActivity>,
): number {
  const { run, capacities } = activity;
  const { launchMs } = run.tasks.columns;
  const planned = workOf(burst, run, capacities.ready).map((work, place) => {
    const own = changed?.has(work.stage) ? change : undefined;
    const taskMs = taskTimes(work, own);
    const itemsPerTask = work.rows.length / taskMs.length;
    return {
      wait: burst.waits[place] ?? { earlier: 0 },
      leadMs: work.leadMs + (own?.delayMs?.(work.stage) ?? 0),
      trailMs: work.trailMs,
      taskMs,
      // The order in which tasks were really launched carries the scheduler's policy, be it FIFO or fair.
      rankOf: (task: number) => launchMs[work.rows[Math.floor(task * itemsPerTask)] ?? NaN] ?? NaN,
    };
  });
  return schedule(planned, change?.slots ?? capacities.ready, burst) - burst.startMs;
}

const measuredMs = ({ startMs, endMs }: Burst): number => endMs - startMs;
const unchangedMs = onceFor((burst: Burst, activity: Activity) => replayBurst(burst, activity));
const replayedBefore = onceFor<Burst, [], Map<string, number>>(() => new Map());

/** Tasks that are not on record cannot be replayed, however well the rest happens to fit. */
function missMs(burst: Burst, activity: Activity): number {
  const unrecorded = burst.stages
    .filter(lacksTasks)
    .map(
      ({ stage, endMs, missingTasks, unloggedTasks }) =>
        (endMs - stage.startMs) * Math.min(1, (missingTasks + unloggedTasks) / stage.taskCount),
    );
  return Math.max(Math.abs(unchangedMs(burst, activity) - measuredMs(burst)), sum(unrecorded));
}

/**
 * Tasks that still run are cut off at the present, so each slot seems to be on the critical path, and time lost on
 * only some of them seems to cost nothing. Until they end, it counts as shared out over those that run.
 */
function sharedOutMs(
  { stages }: Burst,
  { blamedMs, repartition, delayMs, slots }: Change,
  changed: Set<StageActivity>,
): number {
  const running = sum(stages.map(({ runningTasks }) => runningTasks));
  if (running === 0 || !blamedMs || repartition || delayMs || slots) return -Infinity;
  const open = stages.filter((stage) => stage.runningTasks > 0 && changed.has(stage));
  const isRunning = ({ tasks }: StageActivity, row: number): boolean => taskStatus(tasks, row) === 'running';
  return (
    sum(
      open.flatMap((stage) =>
        stage.rows.filter((row) => isRunning(stage, row)).map((row) => blamedMs(row, stage)),
      ),
    ) / running
  );
}

/** With a `name`, a finished burst keeps its result, and is not replayed again for the same stages. */
export function replay(activity: Activity, change: Change, name?: string): Outcome {
  const changed = new Set(change.stages);
  const misplaced = new Set(change.againstMeasured);
  let [savedMs, spanMs, errorMs] = [change.driverMs ?? 0, change.driverMs ?? 0, 0];
  for (const burst of changed.size > 0 ? activity.bursts : []) {
    const count = burst.stages.filter((stage) => changed.has(stage)).length;
    if (count === 0) continue;
    const key = `${name ?? ''} ${count}`;
    const known = name === undefined ? undefined : replayedBefore(burst);
    const afterMs = known?.get(key) ?? replayBurst(burst, activity, change, changed);
    known?.set(key, afterMs);
    const againstMeasured = burst.stages.some((stage) => misplaced.has(stage));
    const beforeMs = againstMeasured ? measuredMs(burst) : unchangedMs(burst, activity);
    savedMs += Math.max(beforeMs - afterMs, sharedOutMs(burst, change, changed));
    errorMs += againstMeasured ? 0 : missMs(burst, activity);
    spanMs += measuredMs(burst);
  }
  return { savedMs, error: errorMs && errorMs / spanMs, spanMs };
}

/** The time in which some stage ran. */
export function busyMs({ bursts }: Activity): number {
  return sum(bursts.map(measuredMs));
}

export function checkReplay(activity: Activity): ReplayCheck | null {
  const { bursts, run } = activity;
  if (!(busyMs(activity) > 0 && durationMs(run) > 0)) return null;
  const excessMs = sum(bursts.map((burst) => unchangedMs(burst, activity))) - busyMs(activity);
  return {
    replayedMs: Math.round(durationMs(run) + excessMs),
    error: Math.abs(excessMs) / durationMs(run),
    stageError: sum(bursts.map((burst) => missMs(burst, activity))) / busyMs(activity),
  };
}
