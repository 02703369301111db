import { maximum, sum } from '../../../model/base/statistics';
import { cell } from '../../../model/base/table';
import { counted, formatDuration, formatList } from '../../../model/base/units';
import type { Fix } from '../../../model/diagnosis/finding';
import type { Run } from '../../../model/run/run';
import {
  clusterManager,
  numberSetting,
  timeSettingMs,
  usesDynamicAllocation,
  type SparkSettings,
} from '../../../model/run/spark-settings';
import { stepsBetween, type Activity, type Worker } from '../../facts/activity';
import type { Arrival } from '../../facts/tasks/arrivals';
import { stageMs, type StageActivity } from '../../facts/tasks/stage-activity';
import { capacityFrom, levelAt } from '../../facts/time/capacity';
import { crowdedShare, relief } from '../../replay/changes';
import { MEASURED, UNPROVEN, type Remedy } from '../../replay/estimate';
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

interface Lateness {
  /** Whether the first executors took all the tasks, or tasks queued until the rest came. */
  cause: 'first-took-all' | 'slow-to-arrive';
  stage: StageActivity;
  late: Arrival[];
  slotsAtStart: number;
  slots: number;
  /** When most of the slots were there. */
  arrivedMs: number;
}

function findLateness(
  activity: Activity,
  stage: StageActivity,
  original: Arrival[],
  thresholds: Thresholds,
): Lateness[] {
  const { startMs, taskCount } = stage.stage;
  const present = original.filter(({ registeredMs }) => registeredMs < stage.endMs);
  const late = present.filter(({ registeredMs }) => registeredMs > startMs);
  const slots = sum(present.map(({ executor }) => executor.slots));
  const enough = thresholds['late-executors.registeredShare'] * slots;
  const slotsAtStart = slots - sum(late.map(({ executor }) => executor.slots));
  if (slotsAtStart >= enough) return [];
  const arrivals = late.map(({ registeredMs }) => registeredMs).sort((a, b) => a - b);
  const arrivedMs =
    arrivals.find((ms) => levelAt(activity.capacities.registered, ms) >= enough) ?? maximum(arrivals);
  const lastLaunchMs = maximum(stage.rows.map((row) => cell(stage.tasks, 'launchMs', row)));
  const tookAll =
    stage.rows.length >= taskCount && lastLaunchMs < arrivedMs && lastLaunchMs < (arrivals.at(-1) ?? 0);
  const used = hostsOfRows(activity, stage.rows).length;
  const hosts = new Set(present.map(({ executor }) => executor.host)).size;
  // Waiting would have put other nodes to work only if there were tasks to spread, and nodes to spread them to.
  const couldSpread = tookAll && taskCount > used && hosts > used && taskCount <= slots;
  const cause = couldSpread ? 'first-took-all' : 'slow-to-arrive';
  return [{ cause, stage, late, slotsAtStart, slots, arrivedMs }];
}

function waitForExecutors({ app, settings, executors }: Run, arrivedMs: number): Fix {
  const manager = clusterManager(settings);
  const ratio =
    numberSetting(settings, 'spark.scheduler.minRegisteredResourcesRatio') ??
    (manager === 'standalone' ? 0 : 0.8);
  const waitedMs = timeSettingMs(settings, 'spark.scheduler.maxRegisteredResourcesWaitingTime') ?? 30_000;
  // The wait counts from the application's start.
  const waitSeconds = Math.ceil(Math.max(30_000, waitedMs, 1.5 * (arrivedMs - app.startMs)) / 1000);
  const conf: SparkSettings = {
    'spark.scheduler.minRegisteredResourcesRatio': ratio < 0.8 ? '0.8' : '1.0',
    'spark.scheduler.maxRegisteredResourcesWaitingTime': `${waitSeconds}s`,
  };
  // A standalone master measures the ratio against this, and ignores the ratio without it.
  if (manager === 'standalone' && !('spark.cores.max' in settings)) {
    const alive = [...executors.values()].filter((executor) => executor.removedMs === undefined);
    conf['spark.cores.max'] = String(sum(alive.map((executor) => executor.cores)));
  }
  return advice(
    'Have the driver wait for its executors before it hands out the first tasks.',
    `The job starts later, by up to ${waitSeconds} s on a crowded cluster. The saving allows for the wait that this run would have had.`,
    { conf },
  );
}

function startSooner({ settings }: Run): Fix {
  const where = {
    standalone: 'Have every worker up, with free cores and memory, before submitting.',
    yarn: "Look at the queue's free capacity; smaller containers are granted sooner.",
    kubernetes: 'Look at why the pods were pending: image pulls and node scale-up are the usual reasons.',
    local: '',
    unknown: 'Look at why the cluster manager granted them late.',
  }[clusterManager(settings)];
  return advice(
    `${where} Making the driver wait would not help, as tasks were waiting for these executors anyway.`,
    'Capacity held ready is paid for while it waits.',
  );
}

/** Spread out, tasks gain as far as they were in each other's way. Only for cores can an agent measure that. */
function spreading(activity: Activity, cases: Some<Lateness>, thresholds: Thresholds): Remedy {
  const stages = cases.map(({ stage }) => stage);
  const caseOf = new Map(cases.map((one) => [one.stage, one]));
  const crowded = (worker: Worker, step: number): number => crowdedShare(worker, step, thresholds);
  const isMeasured = cases.some(({ stage }) =>
    stepsBetween(activity, stage.stage.startMs, stage.endMs).some((step) =>
      activity.workers.some((worker) => crowded(worker, step) > 0),
    ),
  );
  const sharedMs = (row: number, stage: StageActivity): number => {
    const { slotsAtStart, slots } = caseOf.get(stage) ?? cases[0];
    return (cell(stage.tasks, 'durationMs', row) || stageMs(stage)) * (1 - Math.max(1, slotsAtStart) / slots);
  };
  return {
    stages,
    blamedMs: isMeasured ? relief(activity, activity.workers, crowded) : sharedMs,
    delayMs: (stage) => (caseOf.get(stage) ?? cases[0]).arrivedMs - stage.stage.startMs,
    confidence: isMeasured ? MEASURED : UNPROVEN,
  };
}

function arrivingInTime({ arrivals }: Activity, cases: Some<Lateness>): Remedy {
  const late = new Set(cases.flatMap((one) => one.late));
  const spans = arrivals.map((arrival) => {
    const { executor, registeredMs, unready } = arrival;
    const fromMs = late.has(arrival) ? 0 : (unready?.toMs ?? registeredMs);
    return { fromMs, toMs: executor.removedMs, count: executor.slots };
  });
  return { stages: cases.map(({ stage }) => stage), slots: capacityFrom(spans), confidence: MEASURED };
}

function toDraft(activity: Activity, cases: Some<Lateness>, thresholds: Thresholds): Draft {
  const { cause, stage, late, slotsAtStart, slots, arrivedMs } = worstOf(cases, (one) => stageMs(one.stage));
  const stages = cases.map((one) => one.stage);
  const lateMs = arrivedMs - stage.stage.startMs;
  const tookAll = cause === 'first-took-all';
  const busy = hostsOfRows(activity, stage.rows);
  const lateIds = new Set(late.map(({ executor }) => executor.id));
  const absent = activity.workers.filter(({ executors }) => executors.some(({ id }) => lateIds.has(id)));
  return {
    cause,
    title: tookAll
      ? `${formatList(busy)} registered first and took every task of ${nameStages(stages)}`
      : `Tasks of ${nameStages(stages)} waited for executors that were slow to arrive`,
    stages,
    hosts: [...new Set([...(tookAll ? busy : []), ...absent.map(({ host }) => host)])],
    evidence: {
      summary:
        `Stage ${stage.stage.id} began with ${slotsAtStart} of ${counted(slots, 'slot')} registered. Most of them were there ${formatDuration(lateMs)} later, ` +
        (tookAll
          ? `when its ${counted(stage.stage.taskCount, 'task')} had all been handed out.`
          : 'while tasks queued for a slot.'),
      facts: [
        ...fact('Slots when the stage began', slotsAtStart, 'count'),
        ...fact('Slots in the end', slots, 'count'),
        ...fact('Most had registered after', lateMs, 'ms'),
      ],
      ...spanOf(stage),
    },
    remedy: tookAll ? spreading(activity, cases, thresholds) : arrivingInTime(activity, cases),
    fix: tookAll ? waitForExecutors(activity.run, arrivedMs) : startSooner(activity.run),
  };
}

export const lateExecutors: Rule = {
  name: 'late-executors',
  mends: 'cluster',
  check(activity, thresholds) {
    // Dynamic allocation ramps up by design, and an executor that follows a loss is a replacement.
    if (usesDynamicAllocation(activity.run.settings)) return [];
    const firstLossMs = Math.min(...activity.arrivals.map(({ executor }) => executor.removedMs ?? Infinity));
    const original = activity.arrivals.filter(({ registeredMs }) => registeredMs < firstLossMs);
    const lastMs = maximum(original.map(({ registeredMs }) => registeredMs));
    const cases = activity.stages
      .filter(({ stage }) => stage.startMs < lastMs)
      .flatMap((stage) => findLateness(activity, stage, original, thresholds));
    return byCause(cases, (group) => toDraft(activity, group, thresholds));
  },
};
