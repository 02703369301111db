import { counted, formatDuration, formatShare } from '../../../model/base/units';
import type { Activity } from '../../facts/activity';
import {
  amountOf,
  medianTaskMs,
  totalOf,
  warmDeserializeMs,
  warmRowsOf,
  type StageActivity,
} from '../../facts/tasks/stage-activity';
import { MEASURED } from '../../replay/estimate';
import type { Thresholds } from '../../thresholds';
import { advice, fact, isSome, nameStages, spanOf, worstOf, type Draft, type Rule, type Some } from '../rule';

/** What an ordinary task takes to deserialise. */
const ORDINARY_MS = 10;

function isHeavy(stage: StageActivity, thresholds: Thresholds): boolean {
  const leastMs = thresholds['heavy-closure.deserializeMs'];
  // Half of the tasks take at least the median, so a small total spares sorting them.
  if (totalOf(stage, 'deserializeMs') < (leastMs * warmRowsOf(stage).length) / 2) return false;
  return (
    warmRowsOf(stage).length >= thresholds['heavy-closure.leastTasks'] &&
    warmDeserializeMs(stage) >= Math.max(leastMs, thresholds['heavy-closure.taskShare'] * medianTaskMs(stage))
  );
}

function toDraft({ run, capacities }: Activity, stages: Some<StageActivity>): Draft {
  const worst = worstOf(stages, (stage) => totalOf(stage, 'deserializeMs'));
  const [deserializeMs, taskMs] = [warmDeserializeMs(worst), medianTaskMs(worst)];
  return {
    cause: 'deserializing',
    title: `Every task of ${nameStages(stages)} takes ${formatDuration(deserializeMs)} to deserialise`,
    stages,
    hosts: [],
    evidence: {
      summary:
        `After the first wave of stage ${worst.stage.id}, the median of ${counted(warmRowsOf(worst).length, 'task')} still spent ` +
        `${formatDuration(deserializeMs)} unpacking itself, ${formatShare(Math.min(1, deserializeMs / taskMs))} of a task's time. ` +
        'Spark does not report the size of a task, so that it carries data is an inference.',
      facts: [
        ...fact('Deserialising the median task', deserializeMs, 'ms'),
        ...fact('Median task', taskMs, 'ms'),
      ],
      ...spanOf(worst),
    },
    remedy: {
      stages,
      // A first task would still have to fetch the data.
      blamedMs: (row, stage) =>
        Math.max(
          0,
          Math.min(amountOf(run.tasks, row, 'deserializeMs'), 2 * warmDeserializeMs(stage)) - ORDINARY_MS,
        ),
      confidence: MEASURED,
    },
    fix: advice(
      `Broadcast what the function captures, or the large literal or list in the query: ${counted(capacities.peakExecutors, 'executor')} then unpack it once each, instead of ` +
        `${counted(worst.stage.taskCount, 'task')}. The driver's log warns of "large task binary" with the size.`,
      'Tasks share a broadcast value, so they must not change it.',
    ),
  };
}

export const heavyClosure: Rule = {
  name: 'heavy-closure',
  mends: 'code',
  check(activity, thresholds) {
    const stages = activity.stages.filter((stage) => isHeavy(stage, thresholds));
    return isSome(stages) ? [toDraft(activity, stages)] : [];
  },
};
