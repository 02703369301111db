import { counted, formatDuration, formatValue, MIB } from '../../../model/base/units';
import type { Fix } from '../../../model/diagnosis/finding';
import type { Run, Stage } from '../../../model/run/run';
import { sparkAtLeast } from '../../../model/run/spark-settings';
import type { Activity } from '../../facts/activity';
import { queryOf } from '../../facts/queries/sql-stages';
import { medianReadBytes, slowTasksOf, type SlowTask, type Surplus } from '../../facts/tasks/slow-tasks';
import { medianTaskMs, type StageActivity } from '../../facts/tasks/stage-activity';
import { slotsDuring } from '../../replay/changes';
import { MEASURED, MODELLED } from '../../replay/estimate';
import { withoutSkew } from '../../replay/without-skew';
import { TASKS_PER_SLOT } from '../../sizing/partition-advice';
import type { Thresholds } from '../../thresholds';
import {
  advice,
  byCause,
  fact,
  hostsOfRows,
  nameStages,
  spanOf,
  worstOf,
  type Draft,
  type Rule,
  type Some,
} from '../rule';

interface Skew {
  cause: 'skew' | 'expansion';
  stage: StageActivity;
  tasks: SlowTask[];
  worst: SlowTask;
  surplus: Surplus;
}

function splitKey(run: Run, stage: Stage, typicalBytes: number, count: number): Fix {
  const risk = 'The extra shuffle costs time of its own.';
  if (!stage.shuffleReadBytes) {
    return advice(
      `Some input partitions are much larger than the rest. Split them, or call repartition(${count}) before the costly step.`,
      risk,
    );
  }
  const salt = `Salt the hot key: add a random number from 0 to ${count - 1} to it, work on the salted key, then combine. Filter out null or default keys first.`;
  const joins = /SortMergeJoin|ShuffledHashJoin/.test(queryOf(run, stage)?.plan ?? '');
  if (!joins || !sparkAtLeast(run.app.sparkVersion, 3, 0)) return advice(salt, risk);
  const size = `${Math.min(64, Math.max(1, Math.ceil((2 * typicalBytes) / MIB)))}m`;
  return advice(
    `If this stage is the query's join, let adaptive execution split the large partition. Otherwise: ${salt}`,
    'The other side of the join is read once for each piece, and the smaller size applies to every shuffle.',
    {
      conf: {
        'spark.sql.adaptive.enabled': 'true',
        'spark.sql.adaptive.skewJoin.enabled': 'true',
        'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': size,
        'spark.sql.adaptive.advisoryPartitionSizeInBytes': size,
      },
    },
  );
}

function fixFor(activity: Activity, { cause, stage }: Skew): Fix {
  const count = TASKS_PER_SLOT * slotsDuring(activity, stage);
  if (cause === 'skew') {
    return splitKey(activity.run, stage.stage, medianReadBytes(stage), count);
  }
  return advice(
    `Find the rows that a join or explode() multiplies, or that alone pass a filter. Remove duplicate join keys, or call repartition(${count}) before that step to spread them.`,
    'The extra shuffle costs time of its own, and adaptive execution cannot see this kind of skew.',
  );
}

function toDraft(activity: Activity, cases: Some<Skew>, thresholds: Thresholds): Draft {
  const skew = worstOf(cases, ({ worst }) => worst.ms);
  const { cause, stage, tasks, worst, surplus } = skew;
  const stages = cases.map((one) => one.stage);
  const show = (amount: number): string =>
    surplus.unit === 'bytes' ? formatValue(amount, 'bytes') : counted(amount, 'record');
  const others = tasks.length > 1 ? ` ${counted(tasks.length - 1, 'other task')} had too much as well.` : '';
  return {
    cause,
    title: `A few tasks ${cause === 'skew' ? 'read' : 'produce'} far more data than the rest in ${nameStages(stages)}`,
    stages,
    hosts: hostsOfRows(
      activity,
      cases.flatMap((one) => one.tasks.map(({ row }) => row)),
    ),
    evidence: {
      summary:
        `In stage ${stage.stage.id} the longest task ${surplus.verb} ${show(surplus.amount)}${worst.isRunning ? ' so far' : ''} against a median of ` +
        `${show(surplus.typical)}, and ran for ${formatDuration(worst.ms)} against ${formatDuration(medianTaskMs(stage))}.${others}`,
      facts: [
        ...fact('Data in the longest task', surplus.amount, surplus.unit),
        ...fact('Data in the median task', surplus.typical, surplus.unit),
        ...fact('Longest task', worst.ms, 'ms'),
        ...fact('Median task', medianTaskMs(stage), 'ms'),
      ],
      ...spanOf(stage),
    },
    remedy: {
      stages,
      repartition: withoutSkew(activity.run, thresholds),
      confidence: cause === 'skew' ? MEASURED : MODELLED,
    },
    fix: fixFor(activity, skew),
  };
}

export const dataSkew: Rule = {
  name: 'data-skew',
  mends: 'code',
  check(activity, thresholds) {
    const cases = activity.stages.flatMap((stage): Skew[] => {
      const tasks = slowTasksOf(stage, activity.run, thresholds).filter(({ surplus }) => surplus);
      const [worst] = tasks;
      if (!worst?.surplus) return [];
      const cause = worst.surplus.verb === 'read' ? 'skew' : 'expansion';
      return [{ cause, stage, tasks, worst, surplus: worst.surplus }];
    });
    return byCause(cases, (group) => toDraft(activity, group, thresholds));
  },
};
