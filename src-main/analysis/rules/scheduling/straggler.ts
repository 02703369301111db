import { cell } from '../../../model/base/table';
import { counted, formatBytes, formatDuration, formatShare } from '../../../model/base/units';
import type { Fix } from '../../../model/diagnosis/finding';
import type { Run } from '../../../model/run/run';
import { clusterManager, flagSetting } from '../../../model/run/spark-settings';
import type { Activity } from '../../facts/activity';
import { onceFor } from '../../facts/once';
import { medianReadBytes, READ_BYTES, slowTasksOf, type SlowTask } from '../../facts/tasks/slow-tasks';
import {
  amountOf,
  medianOver,
  medianTaskMs,
  warmRowsOf,
  type StageActivity,
} from '../../facts/tasks/stage-activity';
import { MODELLED, UNPROVEN } from '../../replay/estimate';
import type { Thresholds } from '../../thresholds';
import {
  advice,
  byCause,
  fact,
  hostsOfRows,
  nameStages,
  NODE_RULES,
  spanOf,
  worstOf,
  type Draft,
  type Found,
  type Rule,
  type Some,
} from '../rule';

interface Straggling extends SlowTask {
  cause: 'gc-pause' | 'fetch-wait' | 'unexplained';
  stage: StageActivity;
  extraMs: number;
}

const stragglersOf = onceFor((stage: StageActivity, run: Run, thresholds: Thresholds): Straggling[] => {
  const { tasks } = stage;
  const slow = slowTasksOf(stage, run, thresholds).filter(({ surplus }) => !surplus);
  if (slow.length === 0 || stage.stage.taskCount < 3) return [];
  // The tasks of the first wave are judged against each other.
  const warm = new Set(warmRowsOf(stage));
  const early = new Set(stage.done.filter((row) => !warm.has(row)));
  const earlyMs = medianOver([...early], (row) => cell(tasks, 'durationMs', row));
  const found = slow.flatMap((task): Straggling[] => {
    const { row, ms, isRunning } = task;

    const typicalMs = Math.max(medianTaskMs(stage), early.has(row) ? earlyMs : 0);
    const extraMs = ms - typicalMs - amountOf(tasks, row, 'deserializeMs');
    const leastSeconds = thresholds[isRunning ? 'straggler.runningSeconds' : 'sustain.seconds'];
    if (ms < thresholds['straggler.ratio'] * typicalMs || extraMs < 1000 * leastSeconds) return [];
    const isMostly = (column: 'gcMs' | 'fetchWaitMs'): boolean => amountOf(tasks, row, column) >= extraMs / 2;
    const cause = isMostly('gcMs') ? 'gc-pause' : isMostly('fetchWaitMs') ? 'fetch-wait' : 'unexplained';
    return [{ ...task, cause, stage, extraMs }];
  });
  // Many slow tasks are a second kind of task, as in a union or a partly cached dataset.
  return found.length <= Math.max(1, thresholds['straggler.mostShare'] * stage.stage.taskCount) ? found : [];
});

/** Slow tasks that end this close together, for their length, were let go by the same thing. */
const TOGETHER_SHARE = 0.05;

function reasonFor(activity: Activity, { cause, row, ms, stage }: Straggling, all: Straggling[]): string {
  const { tasks } = stage;
  if (cause === 'gc-pause')
    return `${formatDuration(cell(tasks, 'gcMs', row))} of that was garbage collection.`;
  if (cause === 'fetch-wait')
    return `It waited ${formatDuration(cell(tasks, 'fetchWaitMs', row))} for shuffle blocks.`;
  const cpuShare = cell(tasks, 'cpuMs', row) / ms;
  const cpu = Number.isNaN(cpuShare)
    ? ''
    : ` Its JVM thread was on the CPU for ${formatShare(cpuShare)} of the time${cpuShare < 0.5 ? ', so it mostly waited: for storage, a service, a core or a Python worker' : ''}.`;
  const endOf = (task: SlowTask): number => cell(tasks, 'launchMs', task.row) + task.ms;
  const endMs = cell(tasks, 'launchMs', row) + ms;
  const together = all.filter(
    (other) =>
      other.stage === stage &&
      !other.isRunning &&
      other.ms >= ms / 2 &&
      Math.abs(endOf(other) - endMs) <= TOGETHER_SHARE * ms,
  );
  const hosts = hostsOfRows(
    activity,
    together.map((other) => other.row),
  );
  if (hosts.length > 1)
    return `GC and fetch wait do not explain it.${cpu} ${together.length} slow tasks on ${hosts.length} hosts ended together, which points at something that they all waited for, such as storage.`;
  const worker = activity.workerOf(row);
  const rest = worker?.node
    ? "The agent there saw no fault of the node's, which leaves costly records or a slow outside system."
    : `The evidence cannot tell costly records from slow storage or a slow host; an agent on ${worker?.host ?? 'its host'} would.`;
  return `GC and fetch wait do not explain it.${cpu} ${rest}`;
}

function fixFor({ settings }: Run, { cause }: Straggling): Fix {
  const look = {
    'gc-pause':
      "Turn on GC logging for the executors and look for full collections: one executor's heap is fuller than the others'",
    'fetch-wait':
      'Look at the executor or shuffle service that held its blocks, for a pause, a busy disk or a lossy link',
    unexplained:
      "Take a thread dump of a slow task from the Executors page of Spark's UI. If the same partition is slow on every run, its records are the cause",
  }[cause];
  if (flagSetting(settings, 'spark.speculation') === true || clusterManager(settings) === 'local')
    return advice(`${look}.`, 'None: this only looks.');
  return advice(
    `${look}. Speculation runs a copy of a slow task on another host.`,
    'A copy repeats whatever the task writes to outside systems, and does not help with costly records.',
    { conf: { 'spark.speculation': 'true' } },
  );
}

function toDraft(activity: Activity, cases: Some<Straggling>): Draft {
  const worst = worstOf(cases, ({ extraMs }) => extraMs);
  const { stage, row, ms } = worst;
  const stages = [...new Set(cases.map((one) => one.stage))];
  const extraOfRow = new Map(cases.map((one) => [one.row, one.extraMs]));
  const [bytes, typicalBytes] = [amountOf(stage.tasks, row, ...READ_BYTES), medianReadBytes(stage)];
  const read =
    bytes > 0
      ? `It read ${formatBytes(bytes)}${worst.isRunning ? ' so far' : ''} against ${formatBytes(typicalBytes)}`
      : 'It read no input';
  return {
    cause: worst.cause,
    title: `${counted(cases.length, 'slow task')} with ordinary data held up ${nameStages(stages)}`,
    stages,
    hosts: hostsOfRows(activity, extraOfRow.keys()),
    evidence: {
      summary:
        `Task ${cell(stage.tasks, 'taskId', row)} of stage ${stage.stage.id} ran for ${formatDuration(ms)} against a median of ` +
        `${formatDuration(medianTaskMs(stage))}. ${read}, so this is not data skew. ${reasonFor(activity, worst, cases)}`,
      facts: [
        ...fact('Longest task', ms, 'ms'),
        ...fact('Median task', medianTaskMs(stage), 'ms'),
        ...fact('Data in the longest task', bytes, 'bytes'),
        ...fact('Data in the median task', typicalBytes, 'bytes'),
      ],
      ...spanOf(stage),
    },
    remedy: {
      stages,
      blamedMs: (one) => extraOfRow.get(one) ?? 0,
      confidence: worst.cause === 'unexplained' ? UNPROVEN : MODELLED,
    },
    fix: fixFor(activity.run, worst),
    mostSevere: 'warning',
  };
}

function isExplained(
  activity: Activity,
  { stage, row, cause }: Straggling,
  earlier: readonly Found[],
): boolean {
  const host = activity.workerOf(row)?.host ?? '';
  return earlier.some(({ rule, stages, hosts }) => {
    const byNode = [...NODE_RULES, 'slow-node'].includes(rule) && hosts.includes(host);
    const byKind =
      rule === 'cache-pressure' ||
      (cause === 'gc-pause' && ['gc-pressure', 'memory-pressure'].includes(rule)) ||
      (cause === 'fetch-wait' && ['network-saturation', 'failures'].includes(rule));
    return (byNode || byKind) && stages.includes(stage);
  });
}

export const straggler: Rule = {
  name: 'straggler',
  mends: 'inspect',
  check(activity, thresholds, earlier) {
    const cases = activity.stages
      .flatMap((stage) => stragglersOf(stage, activity.run, thresholds))
      .filter((one) => !isExplained(activity, one, earlier));
    return byCause(cases, (group) => toDraft(activity, group));
  },
};
