import { maximum, sum } from '../../model/base/statistics';
import { counted, formatDuration, formatList } from '../../model/base/units';
import type { Gap } from '../../model/run/run';
import { numberSetting } from '../../model/run/spark-settings';
import type { Activity } from '../facts/activity';
import { at, stepsWhere } from '../facts/grid';
import type { StageActivity } from '../facts/tasks/stage-activity';
import { nameStages } from '../rules/rule';
import { RULES } from '../rules/rule-list';
import type { Thresholds } from '../thresholds';

/** A live run's newest samples may still be on their way. */
const IN_FLIGHT_MS = 5000;

/** "3 tasks of stages 1 and 2", or undefined if there are none. */
function nameTasks(stages: StageActivity[], countOf: (stage: StageActivity) => number): string | undefined {
  const lacking = stages.filter((stage) => countOf(stage) > 0);
  if (lacking.length === 0) return undefined;
  return `${counted(sum(lacking.map(countOf)), 'task')} of ${nameStages(lacking)}`;
}

function droppedBySpark({ run, stages }: Activity): Gap[] {
  const gaps: Gap[] = [];
  const missing = nameTasks(stages, ({ missingTasks }) => missingTasks);
  if (missing) {
    gaps.push({
      kind: 'missing-tasks',
      message:
        `${missing} could not be read before Spark dropped them (spark.ui.retainedTasks) ` +
        'or the driver went away. Totals include them, but balance was not judged in those stages.',
    });
  }
  const unlogged = nameTasks(stages, ({ unloggedTasks }) => unloggedTasks);
  if (unlogged) {
    gaps.push({
      kind: 'unlogged-tasks',
      message:
        `The end of ${unlogged} is not on record, as when Spark's event queue was full or a log is damaged. ` +
        'Totals leave them out, and balance was not judged in those stages.',
    });
  }
  if (run.logged) return gaps;
  const jobs = [...run.jobs.values()];
  // An id can also go unused, so a hole means eviction only once Spark's store has been full.
  const missingJobs = maximum(jobs.map(({ id }) => id)) + 1 - jobs.length;
  if (
    missingJobs > 0 &&
    jobs.length + missingJobs > (numberSetting(run.settings, 'spark.ui.retainedJobs') ?? 1000)
  ) {
    gaps.push({
      kind: 'missing-jobs',
      message: `Spark had dropped ${counted(missingJobs, 'job')} before they were read (spark.ui.retainedJobs). Totals leave them out.`,
    });
  }
  const readIds = new Set(Array.from(run.stages.values(), ({ id }) => id));
  const unread = new Set(
    jobs.flatMap(({ stageIds, status }) =>
      status === 'running' ? [] : stageIds.filter((id) => !readIds.has(id)),
    ),
  );
  if (unread.size > 0) {
    gaps.push({
      kind: 'missing-stages',
      message: `${counted(unread.size, 'stage')} could not be read before Spark dropped them (spark.ui.retainedStages) or the driver went away. Totals leave them out.`,
    });
  }
  return gaps;
}

function unwatchedHosts(activity: Activity): Gap[] {
  const gaps: Gap[] = [];
  const bare = activity.workers.filter(({ node }) => !node).map(({ host }) => host);
  if (bare.length > 0) {
    const needing = RULES.filter(({ needsAgent }) => needsAgent).map(({ name }) => name);
    gaps.push({
      kind: 'no-agent',
      message: `No agent data for ${formatList(bare)}, so ${formatList(needing, needing.length)} were not checked there, and a slow task or host cannot be traced to its cause. Run stokehold-agent on each host.`,
    });
  }
  const patchy = activity.workers
    .filter(({ node }) => node)
    .map((worker) => {
      const { coarseness, node } = worker;
      // The coarse sample that covers a run's end is stamped after it.
      const lastMs = (activity.run.state === 'ended' ? 1 : 3) * (coarseness?.intervalMs ?? 0);
      const lagMs =
        activity.run.state === 'ended' ? 0 : node?.inventory.source ? 3 * IN_FLIGHT_MS : IN_FLIGHT_MS;
      const settledSteps = activity.length - (lastMs + lagMs) / activity.stepMs;
      const unseen = (step: number): boolean =>
        step < settledSteps &&
        !coarseness?.blurred.has(step) &&
        at(worker.running, step) >= 0.5 &&
        Number.isNaN(at(worker.metric('cpuBusy'), step));
      return { host: worker.host, unseenMs: stepsWhere(activity, unseen).length * activity.stepMs };
    })
    .filter(({ unseenMs }) => unseenMs >= 3000);
  if (patchy.length > 0) {
    const list = formatList(patchy.map(({ host, unseenMs }) => `${host} (${formatDuration(unseenMs)})`));
    gaps.push({
      kind: 'missing-samples',
      message: `Agent data is missing for part of the time that tasks ran on ${list}.`,
    });
  }
  return gaps;
}

function coarseHosts({ workers, stepMs }: Activity): Gap[] {
  const gaps: Gap[] = [];
  const coarse = workers.filter(({ coarseness }) => coarseness);
  if (coarse.length > 0) {
    const longestMs = maximum(coarse.map(({ coarseness }) => coarseness?.intervalMs ?? NaN));
    const blurredMs = stepMs * maximum(coarse.map(({ coarseness }) => coarseness?.blurred.size ?? NaN));
    gaps.push({
      kind: 'coarse-samples',
      message:
        `Node data for ${formatList(coarse.map(({ host }) => host))} comes in steps of up to ${formatDuration(longestMs)}, which hide shorter spikes.` +
        (blurredMs > 0
          ? ` Up to ${formatDuration(blurredMs)} of it was not judged, since tasks came and went within a step.`
          : ''),
    });
  }
  const scraped = workers.filter(({ node }) => node?.inventory.source).map(({ host }) => host);
  if (scraped.length > 0) {
    gaps.push({
      kind: 'no-processes',
      message: `Node data for ${formatList(scraped)} is from Prometheus, which has no processes, so neither a busy neighbour nor the owner of kernel time can be named.`,
    });
  }
  return gaps;
}

/** What the source could not read, and what the rules therefore could not check. */
export function findGaps(activity: Activity, thresholds: Thresholds): Gap[] {
  const unchecked = RULES.flatMap((rule): Gap[] => {
    const reason = rule.unchecked?.(activity, thresholds);
    return reason ? [{ kind: 'unchecked', message: `${rule.name} was not checked: ${reason}` }] : [];
  });
  return [
    ...activity.run.gaps,
    ...droppedBySpark(activity),
    ...unwatchedHosts(activity),
    ...coarseHosts(activity),
    ...unchecked,
  ];
}
