import { formatBytes, formatCount, formatDuration, formatShare } from '../../../model/base/units';
import type { Activity } from '../../facts/activity';
import { amounts, medianTaskMs, totalOf, type StageActivity } from '../../facts/tasks/stage-activity';
import { slotsDuring } from '../../replay/changes';
import { MODELLED } from '../../replay/estimate';
import { setPartitions, TASKS_PER_SLOT } from '../../sizing/partition-advice';
import type { Thresholds } from '../../thresholds';
import {
  advice,
  byCause,
  fact,
  nameStages,
  spanOf,
  unexplained,
  worstOf,
  type Draft,
  type Rule,
  type Some,
} from '../rule';

/** A task this long makes its own cost negligible. */
const AMPLE_TASK_MS = 1000;

/** The run time of a task that has nothing to do. */
const EMPTY_RUN_MS = 4;

interface Tiny {
  cause: 'overhead' | 'small-files';
  stage: StageActivity;
  overheadShare: number;
  bytesPerTask: number;
  /** How many tasks would do. */
  count: number;
}

function findTiny(activity: Activity, stage: StageActivity, thresholds: Thresholds): Tiny[] {
  const slots = slotsDuring(activity, stage);
  const tasks = stage.done.length;
  if (tasks < thresholds['tiny-tasks.leastWaves'] * slots) return [];
  const overheadShare = 1 - totalOf(stage, 'runMs') / totalOf(stage, 'durationMs');
  const bytesPerTask = totalOf(stage, 'inputBytes') / tasks;
  const isSmall =
    bytesPerTask > 0 &&
    bytesPerTask < 1024 * thresholds['tiny-tasks.inputKiB'] &&
    !stage.stage.shuffleReadBytes;
  if (
    !(overheadShare >= thresholds['tiny-tasks.overheadShare']) ||
    medianTaskMs(stage) > thresholds['tiny-tasks.taskMs']
  )
    return [];
  const workMs = (totalOf(stage, 'runMs') * stage.stage.taskCount) / tasks;
  const count = Math.min(tasks, slots * Math.max(TASKS_PER_SLOT, Math.ceil(workMs / AMPLE_TASK_MS / slots)));
  return [{ cause: isSmall ? 'small-files' : 'overhead', stage, overheadShare, bytesPerTask, count }];
}

function toDraft({ run }: Activity, cases: Some<Tiny>): Draft {
  const { cause, stage, overheadShare, bytesPerTask, count } = worstOf(
    cases,
    (one) => one.overheadShare * totalOf(one.stage, 'durationMs'),
  );
  const stages = cases.map((one) => one.stage);
  const runMsOf = amounts(run.tasks, 'runMs');
  const countOf = new Map(cases.map((one) => [one.stage, one.count]));
  const { summary, conf } = setPartitions(run, stage.stage, count);
  const input = cause === 'small-files' ? ` Each read only ${formatBytes(bytesPerTask)}.` : '';
  return {
    cause,
    title: `${cause === 'small-files' ? 'Many small inputs make tasks' : 'Tasks are'} too short to be worth scheduling in ${nameStages(stages)}`,
    stages,
    hosts: [],
    evidence: {
      summary:
        `Stage ${stage.stage.id} has ${formatCount(stage.stage.taskCount)} tasks with a median of ${formatDuration(medianTaskMs(stage))}, and ` +
        `${formatShare(overheadShare)} of their time went on scheduling, deserialising and returning results.${input}`,
      facts: [
        ...fact('Tasks', stage.stage.taskCount, 'count'),
        ...fact('Median task', medianTaskMs(stage), 'ms'),
        ...fact('Overhead', overheadShare, 'share'),
        ...fact('Input a task', bytesPerTask || NaN, 'bytes'),
      ],
      ...spanOf(stage),
    },
    remedy: {
      stages,
      repartition(taskMs, rows, one) {
        const merged = new Float64Array(Math.min(taskMs.length, countOf.get(one) ?? count));
        for (let item = 0; item < taskMs.length; item++) {
          // Each merged task pays the overhead of the first that goes into it.
          const ms = taskMs[item] ?? NaN;
          const place = item % merged.length;
          merged[place] =
            (merged[place] ?? NaN) +
            (item === place ? ms : Math.min(ms, Math.max(0, runMsOf(rows[item] ?? NaN) - EMPTY_RUN_MS)));
        }
        return merged;
      },
      confidence: MODELLED,
    },
    fix: advice(summary, 'Each task holds more data, and a setting applies to the larger stages too.', {
      conf,
    }),
  };
}

export const tinyTasks: Rule = {
  name: 'tiny-tasks',
  mends: 'code',
  check(activity, thresholds, earlier) {
    const cases = unexplained(activity.stages, earlier, 'heavy-closure', 'gc-pressure').flatMap((stage) =>
      findTiny(activity, stage, thresholds),
    );
    return byCause(cases, (group) => toDraft(activity, group));
  },
};
