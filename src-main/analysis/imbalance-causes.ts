import type { Fact, Fix } from '../model/finding';
import { timeSettingMs } from '../model/spark-settings';
import { highestBy, maximum, quantile, sum } from '../model/statistics';
import { cell } from '../model/table';
import { LOCALITIES, taskEndMs, taskStatus, type TaskColumn } from '../model/task';
import { counted, formatBytes, formatCount, formatDuration } from '../model/units';
import type { Activity, StageActivity, Worker } from './activity';
import { at } from './grid';
import * as fixes from './imbalance-fixes';
import { fact } from './rule';
import type { Thresholds } from './thresholds';

/** A step in which some workers ran a stage's tasks and others ran nothing. Capacity is in tasks at once. */
export interface Moment {
  step: number;
  queued: number;
  busy: Worker[];
  idle: Worker[];
  capacity: number;
  used: number;
  idleCapacity: number;
  /** The part of the idle capacity whose executors had yet to register. */
  absentCapacity: number;
}

export interface Imbalance extends StageActivity {
  moments: Moment[];
  busy: Worker[];
  idle: Worker[];
}

export interface Explanation {
  cause: string;
  /** The subject of "… left a node idle". */
  headline: string;
  reason: string;
  facts: Fact[];
  fix: Fix;
  lostShare: (moment: Moment) => number;
  sureShare: number;
  symptom?: boolean;
}

type Explainer = (
  activity: Activity,
  imbalance: Imbalance,
  thresholds: Thresholds,
) => Explanation | undefined;

/** Splitting the work could fill every free slot. */
const splittable = {
  lostShare: (moment: Moment): number => 1 - moment.used / moment.capacity,
  sureShare: 0.5,
};
/** Moving the same tasks helps only as far as they got in each other's way, which may be not at all. */
const movable = {
  lostShare: (moment: Moment): number => moment.idleCapacity / moment.capacity,
  sureShare: 0,
};

function totalSlots({ workers }: Activity, { moments }: Imbalance): number {
  const step = moments.at(-1)?.step ?? 0;
  return Math.round(sum(workers.map((worker) => at(worker.slots, step))));
}

function shareOfIdleTime({ moments }: Imbalance, part: (moment: Moment) => number): number {
  return sum(moments.map(part)) / sum(moments.map((moment) => moment.idleCapacity));
}

/** The longest task, and the median of the others that have finished. */
function longestAgainstRest(
  { run }: Activity,
  { rows }: Imbalance,
): (...columns: (TaskColumn | 'ms')[]) => { longest: number; typical: number } {
  const value = (row: number, column: TaskColumn | 'ms'): number =>
    column === 'ms'
      ? taskEndMs(run.tasks, row, run.observedMs) - cell(run.tasks, 'launchMs', row)
      : cell(run.tasks, column, row);
  const longest = highestBy(rows, (row) => value(row, 'ms')) ?? 0;
  const rest = rows.filter((row) => row !== longest && taskStatus(run.tasks, row) === 'succeeded');
  return (...columns) => {
    const total = (row: number): number => sum(columns.map((column) => value(row, column)));
    return { longest: total(longest), typical: quantile(rest.map(total), 0.5) };
  };
}

const lateExecutors: Explainer = (activity, imbalance) => {
  const { stage, rows, idle } = imbalance;
  const arrivals = idle.map(({ executors }) =>
    Math.min(...executors.map(({ addedMs }) => addedMs ?? -Infinity)),
  );
  const lateMs = maximum(arrivals) - stage.startMs;
  const lastLaunchMs = maximum(rows.map((row) => cell(activity.run.tasks, 'launchMs', row)));
  const facts = fact('Last node registered after the stage began', lateMs, 'ms');
  const registered = `Their executors registered up to ${formatDuration(lateMs)} after the stage began`;
  // With a single task, no amount of waiting would have put the other nodes to work.
  if (
    rows.length >= stage.taskCount &&
    rows.length > imbalance.busy.length &&
    arrivals.every((ms) => ms > lastLaunchMs)
  ) {
    return {
      cause: 'late-executors',
      headline: 'Executors that registered late',
      reason: `${registered}, when its ${counted(stage.taskCount, 'task')} had all been handed out.`,
      facts,
      fix: fixes.waitForExecutors(activity.run, maximum(arrivals)),
      ...movable,
    };
  }
  if (shareOfIdleTime(imbalance, (moment) => (moment.queued > 0 ? moment.absentCapacity : 0)) < 0.5)
    return undefined;
  return {
    cause: 'slow-executor-start',
    headline: 'Executors that were slow to start',
    reason: `${registered}, while tasks queued for a slot.`,
    facts,
    fix: fixes.startExecutorsSooner(activity.run),
    ...movable,
    sureShare: 0.5,
  };
};

const localityWait: Explainer = ({ run }, imbalance) => {
  const waitMs = timeSettingMs(run.settings, 'spark.locality.wait') ?? 3000;
  const full = ({ busy, step }: Moment): boolean =>
    busy.every((worker) => at(worker.running, step) >= 0.75 * at(worker.slots, step));
  const passedOver = (moment: Moment): number =>
    moment.queued > 0 && full(moment) ? moment.idleCapacity - moment.absentCapacity : 0;
  const local = imbalance.rows.filter(
    (row) => cell(run.tasks, 'locality', row) <= LOCALITIES.indexOf('NODE_LOCAL'),
  );
  // An executor that fails tasks is passed over too, and one with other resources is never offered them.
  const otherReason = imbalance.stage.failedTasks > 0 || waitMs === 0;
  if (
    otherReason ||
    shareOfIdleTime(imbalance, passedOver) < 0.5 ||
    local.length < 0.8 * imbalance.rows.length
  )
    return undefined;
  const queued = maximum(imbalance.moments.map((moment) => moment.queued));
  return {
    cause: 'locality-wait',
    headline: 'Waiting for data locality',
    reason: `Up to ${counted(queued, 'task')} queued for a slot beside their data instead of taking a free one; spark.locality.wait is ${formatDuration(waitMs)}.`,
    facts: fact('Most tasks queued', queued, 'count'),
    fix: fixes.stopWaitingForLocality(run),
    ...movable,
    sureShare: 0.4,
  };
};

const skew: Explainer = (activity, imbalance, thresholds) => {
  const compare = longestAgainstRest(activity, imbalance);
  const time = compare('ms');
  const bytes = compare('inputBytes', 'shuffleLocalBytes', 'shuffleRemoteBytes');
  const records = compare('inputRecords', 'shuffleReadRecords');
  const isSkewed = ({ longest, typical }: typeof bytes): boolean =>
    longest > 0 && longest >= thresholds['cpu-imbalance.skewRatio'] * typical;
  if (
    !(time.longest >= thresholds['cpu-imbalance.slowRatio'] * time.typical) ||
    !(isSkewed(bytes) || isSkewed(records))
  )
    return undefined;
  const read = isSkewed(bytes)
    ? `${formatBytes(bytes.longest)} against a median of ${formatBytes(bytes.typical)}`
    : `${counted(records.longest, 'record')} against a median of ${formatCount(records.typical)}`;
  const [data, unit] = isSkewed(bytes) ? [bytes, 'bytes' as const] : [records, 'count' as const];
  const noun = unit === 'bytes' ? 'Data' : 'Records';
  return {
    cause: 'skew',
    headline: 'Skewed data',
    reason: `The longest task read ${read}, and ran for ${formatDuration(time.longest)} against ${formatDuration(time.typical)}.`,
    facts: [
      ...fact(`${noun} in the longest task`, data.longest, unit),
      ...fact(`${noun} in the median task`, data.typical, unit),
    ],
    fix: fixes.splitSkew(activity.run, imbalance.stage, bytes.typical, totalSlots(activity, imbalance)),
    ...splittable,
  };
};

const unevenPlacement: Explainer = (activity, { rows, busy, idle }) => {
  const tasksOn = (workers: Worker[]): number =>
    rows.filter((row) => workers.some((worker) => worker === activity.workerOf(row))).length;
  if (tasksOn(idle) > 0 || tasksOn(busy) < Math.max(2 * busy.length, busy.length + idle.length))
    return undefined;
  return {
    cause: 'uneven-placement',
    headline: 'Uneven task placement',
    reason: `The busy nodes took all ${counted(tasksOn(busy), 'task')}, though the others had free slots from the start.`,
    facts: fact('Tasks on the busy nodes', tasksOn(busy), 'count'),
    fix: fixes.stopWaitingForLocality(activity.run),
    ...movable,
    symptom: true,
  };
};

const slowTasks: Explainer = (activity, imbalance, thresholds) => {
  const time = longestAgainstRest(activity, imbalance)('ms');
  const { taskCount } = imbalance.stage;
  // In a stage of few waves, a task that is merely last is not slow.
  if (taskCount < 3 || !(time.longest >= thresholds['cpu-imbalance.slowRatio'] * time.typical))
    return undefined;
  const unfinished = imbalance.stage.status === 'running' ? ' so far' : '';
  return {
    cause: 'slow-tasks',
    headline: 'A few slow tasks',
    reason:
      `The longest task ran for ${formatDuration(time.longest)} against a median of ${formatDuration(time.typical)}, ` +
      `without reading much more data${unfinished}. The evidence cannot tell costly records from a slow host.`,
    facts: [...fact('Longest task', time.longest, 'ms'), ...fact('Median task', time.typical, 'ms')],
    fix: fixes.speculate(activity.run),
    ...splittable,
    sureShare: 0,
    symptom: true,
  };
};

const tooFewTasks: Explainer = (activity, imbalance) => {
  const { stage } = imbalance;
  const slots = totalSlots(activity, imbalance);
  if (stage.taskCount >= 2 * slots || stage.taskCount % slots === 0) return undefined;
  const lastWave = stage.taskCount > slots ? `, so its last wave had only ${stage.taskCount - slots}` : '';
  return {
    cause: 'too-few-tasks',
    headline: 'Too few tasks',
    reason: `The stage has ${counted(stage.taskCount, 'task')} for ${counted(slots, 'slot')}${lastWave}.`,
    facts: [...fact('Tasks', stage.taskCount, 'count'), ...fact('Slots', slots, 'count')],
    fix: fixes.addPartitions(activity.run, stage, slots),
    ...splittable,
  };
};

/** The first explanation that the evidence supports. An imbalance with none is not reported. */
export function explainImbalance(
  activity: Activity,
  imbalance: Imbalance,
  thresholds: Thresholds,
): Explanation | undefined {
  const queueEmpty =
    shareOfIdleTime(imbalance, (moment) => (moment.queued === 0 ? moment.idleCapacity : 0)) >= 0.5;
  const explainers = queueEmpty
    ? [skew, lateExecutors, unevenPlacement, slowTasks, tooFewTasks]
    : [lateExecutors, localityWait];
  for (const explain of explainers) {
    const explanation = explain(activity, imbalance, thresholds);
    if (explanation) return explanation;
  }
  return undefined;
}
