import { cell } from '../../../model/base/table';
import { counted, formatDuration } from '../../../model/base/units';
import { usesDynamicAllocation } from '../../../model/run/spark-settings';
import { taskEndMs } from '../../../model/run/task';
import type { Activity } from '../../facts/activity';
import { stepOf } from '../../facts/grid';
import { onceFor } from '../../facts/once';
import { READ_BYTES } from '../../facts/tasks/slow-tasks';
import { amountOf, medianOver, totalOf, type StageActivity } from '../../facts/tasks/stage-activity';
import { neverFalling, peakBetween } from '../../facts/time/capacity';
import { crowdedShare, cutInto, relief, slotsDuring, slotsPerCore } from '../../replay/changes';
import { MODELLED } from '../../replay/estimate';
import { setPartitions, TASKS_PER_SLOT } from '../../sizing/partition-advice';
import type { Thresholds } from '../../thresholds';
import {
  advice,
  fact,
  hostsOfRows,
  isSome,
  nameStages,
  spanOf,
  unexplained,
  worstOf,
  type Draft,
  type Rule,
  type Some,
} from '../rule';

/** Shorter tasks than this are not worth making. */
const LEAST_TASK_MS = 500;
/** What one more task costs to schedule and set up. */
const TASK_COST_MS = 50;

/** What an executor's first task loses to cold code, and to starting Python. */
const WARM_UP_MS = 2000;

interface Narrow {
  stage: StageActivity;
  slots: number;
  /** Of the median task, less deserialising. */
  taskMs: number;
  /** What a piece of it would pay again on another slot. */
  setUpMs: number;
  idleShare: number;
  slotsPerCore: number;
}

const narrownessOf = onceFor((stage: StageActivity, activity: Activity, thresholds: Thresholds): Narrow[] => {
  const { tasks, rows } = stage;
  const { taskCount, attempt, failedTasks } = stage.stage;
  const { observedMs, settings } = activity.run;
  // A retried stage has only the tasks that were lost.
  if (attempt > 0 || failedTasks > 0 || taskCount >= TASKS_PER_SLOT * activity.capacities.peakSlots)
    return [];
  const taskMs = medianOver(
    rows,
    (row) =>
      taskEndMs(tasks, row, observedMs) -
      cell(tasks, 'launchMs', row) -
      amountOf(tasks, row, 'deserializeMs'),
  );
  if (rows.length < taskCount || !(taskMs >= 1000 * thresholds['low-parallelism.taskSeconds'])) return [];
  // Dynamic allocation gives a stage only the slots that it has tasks for. In a long one, more would have come.
  const couldGrow =
    usesDynamicAllocation(settings) && taskMs >= 1000 * thresholds['low-parallelism.rampSeconds'];
  const slots = couldGrow
    ? peakBetween(activity.capacities.registered, 0, stage.endMs)
    : slotsDuring(activity, stage);
  const crowding = slotsPerCore(activity, Math.min(activity.length, stepOf(activity, stage.endMs)) - 1);
  // Slots beyond the cores add nothing.
  const useful = Math.round(slots / crowding);
  const waves = Math.ceil(taskCount / useful);
  const idleShare = 1 - taskCount / (waves * useful);
  if (waves >= TASKS_PER_SLOT || !(idleShare >= thresholds['low-parallelism.idleShare'])) return [];

  const setUpMs = medianOver(
    rows,
    (row) => amountOf(tasks, row, 'deserializeMs') + (activity.firstWave.has(row) ? WARM_UP_MS : 0),
  );
  return [{ stage, slots, taskMs, idleShare, setUpMs, slotsPerCore: crowding }];
});

/** Whole waves, as far as the work is worth dividing. */
function countFor({ stage, slots, taskMs }: Narrow): number {
  const most = Math.round((taskMs * stage.stage.taskCount) / LEAST_TASK_MS);
  return most < slots ? most : slots * Math.min(TASKS_PER_SLOT, Math.floor(most / slots));
}

function toDraft(activity: Activity, cases: Some<Narrow>, thresholds: Thresholds): Draft {
  const worst = worstOf(cases, (one) => one.taskMs * one.idleShare);
  const { stage, slots, taskMs } = worst;
  const stages = cases.map((one) => one.stage);
  const caseOf = new Map(cases.map((one) => [one.stage, one]));
  const crowdedMs = relief(activity, activity.workers, (worker, step) =>
    crowdedShare(worker, step, thresholds),
  );
  const { id, taskCount } = stage.stage;
  const lastWave = taskCount > slots ? `, so its last wave has only ${taskCount % slots}` : '';
  const { summary, conf } = setPartitions(activity.run, stage.stage, countFor(worst));
  return {
    cause: 'too-few-tasks',
    title: `Too few tasks leave slots idle in ${nameStages(stages)}`,
    stages,
    hosts: hostsOfRows(activity, stage.rows),
    evidence: {
      summary: `Stage ${id} has ${counted(taskCount, 'task')} for ${counted(slots, 'slot')}${lastWave}. The median task ran for ${formatDuration(taskMs)}.`,
      facts: [
        ...fact('Tasks', taskCount, 'count'),
        ...fact('Slots', slots, 'count'),
        ...fact('Median task', taskMs, 'ms'),
        ...fact('Data read', totalOf(stage, ...READ_BYTES) || NaN, 'bytes'),
      ],
      ...spanOf(stage),
    },
    remedy: {
      stages,
      blamedMs: (row, one) => crowdedMs(row) + (caseOf.get(one)?.setUpMs ?? 0),
      delayMs: (one) => caseOf.get(one)?.setUpMs ?? 0,
      repartition(times, _rows, one) {
        const narrow = caseOf.get(one) ?? cases[0];
        const sharing = times.map((ms) => ms * narrow.slotsPerCore);
        return cutInto(sharing, () => countFor(narrow) / times.length).map((ms) => ms + TASK_COST_MS);
      },
      slots: usesDynamicAllocation(activity.run.settings)
        ? neverFalling(activity.capacities.ready, 0)
        : undefined,
      confidence: MODELLED,
    },
    fix: advice(
      summary,
      'More partitions write more, and smaller, output files. Work that must see all rows in order cannot be split.',
      { conf },
    ),
  };
}

export const lowParallelism: Rule = {
  name: 'low-parallelism',
  mends: 'code',
  check(activity, thresholds, earlier) {
    const cases = unexplained(
      activity.stages,
      earlier,
      'data-skew',
      'late-executors',
      'slow-startup',
    ).flatMap((stage) => narrownessOf(stage, activity, thresholds));
    return isSome(cases) ? [toDraft(activity, cases, thresholds)] : [];
  },
};
