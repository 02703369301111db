import { groupBy, sum } from '../../../model/base/statistics';
import {
  counted,
  formatBytes,
  formatCount,
  formatDuration,
  formatValue,
  MIB,
} from '../../../model/base/units';
import { durationMs, type Run } from '../../../model/run/run';
import { stepsBetween, type Activity } from '../../facts/activity';
import { processesOn, processMean } from '../../facts/nodes/processes';
import { totalOf } from '../../facts/tasks/stage-activity';
import type { Burst } from '../../facts/time/bursts';
import { levelAt } from '../../facts/time/capacity';
import { MODELLED, UNPROVEN } from '../../replay/estimate';
import type { Thresholds } from '../../thresholds';
import { advice, fact, nameStages, worstOf, type Draft, type Rule, type Some } from '../rule';

/** A time between stages in which executors stood by. */
interface Pause {
  cause: 'large-results' | 'between-jobs';
  before: Burst;
  fromMs: number;
  toMs: number;
  resultBytes: number;
  slots: number;
}

const msOf = ({ fromMs, toMs }: Pause): number => toMs - fromMs;

/** In a shell, a notebook, a server or a stream, the driver waits for a person, a client or a trigger. */
function waitsByDesign({ settings, app, stages }: Run): boolean {
  return (
    ['spark.repl.class.uri', 'spark.repl.class.outputDir'].some((key) => key in settings) ||
    /shell|notebook|jupyter|zeppelin|livy|thrift|kyuubi|connect server|^SparkSQL::/i.test(app.name) ||
    [...stages.values()].some(({ description = '' }) => /\bbatch = |^Streaming job from/.test(description))
  );
}

function findPauses(activity: Activity, thresholds: Thresholds): Pause[] {
  const { bursts, run, capacities } = activity;
  return bursts.flatMap((before, index): Pause[] => {
    const next = bursts[index + 1];
    const [fromMs, toMs] = [before.endMs, next?.startMs ?? run.observedMs];
    if (toMs - fromMs < 1000 * thresholds['driver-bound.pauseSeconds']) return [];
    const resultBytes = sum(before.stages.map((stage) => totalOf(stage, 'resultBytes')));
    const isLarge = resultBytes >= thresholds['driver-bound.resultMiB'] * MIB;
    const slots = levelAt(capacities.registered, (fromMs + toMs) / 2);
    // After its last job a program may be doing anything, so that time counts only beside a large result.
    if (slots === 0 || !(next || isLarge)) return [];
    return [{ cause: isLarge ? 'large-results' : 'between-jobs', before, fromMs, toMs, resultBytes, slots }];
  });
}

/** NaN without an agent on its host. */
function driverCores(activity: Activity, pauses: Pause[]): number {
  const steps = pauses.flatMap(({ fromMs, toMs }) => stepsBetween(activity, fromMs, toMs));
  const own = activity.driver ? processesOn(activity.driver).filter(({ role }) => role === 'driver') : [];
  return own.length > 0 ? sum(own.map((process) => processMean(activity, process, 'cpuCores', steps))) : NaN;
}

function toDraft(activity: Activity, pauses: Some<Pause>): Draft {
  const worst = worstOf(pauses, msOf);
  const { cause, before, fromMs, toMs, resultBytes } = worst;
  const idleMs = sum(pauses.map(msOf));
  const coreHours = sum(pauses.map((pause) => pause.slots * msOf(pause))) / 3_600_000;
  const cores = driverCores(activity, pauses);
  const isLarge = cause === 'large-results';
  // Work on results is not dropped, but shared out over the slots.
  const movedMs = sum(pauses.map((pause) => msOf(pause) * (1 - 1 / pause.slots)));
  const what = isLarge
    ? `It had just sent ${formatBytes(resultBytes)} of results to the driver.`
    : 'Spark does not record what the driver did; a thread dump of it during such a pause would tell.';
  const cpu = Number.isNaN(cores) ? '' : ` The driver's JVM used ${formatCount(cores)} cores meanwhile.`;
  return {
    cause,
    title: `Executors stand idle for ${formatDuration(idleMs)} while the driver ${isLarge ? 'works on collected results' : 'is busy between jobs'}`,
    stages: pauses.flatMap((pause) => pause.before.stages.slice(-1)),
    hosts: activity.driver ? [activity.driver.host] : [],
    evidence: {
      summary: `No stage ran in ${counted(pauses.length, 'pause')}. The longest took ${formatDuration(msOf(worst))}, after ${nameStages(before.stages.slice(-1))}. ${what}${cpu}`,
      facts: [
        ...fact('Executors idle', idleMs, 'ms'),
        ...fact('Results collected', isLarge ? sum(pauses.map((pause) => pause.resultBytes)) : NaN, 'bytes'),
        ...fact('Slots held idle', coreHours, 'coreHours'),
      ],
      fromMs,
      toMs,
    },
    remedy: { stages: [], driverMs: isLarge ? movedMs : idleMs, confidence: isLarge ? MODELLED : UNPROVEN },
    fix: isLarge
      ? advice(
          `Collect less: aggregate, filter or write on the executors, and bring back only the answer. Until then the driver needs several times ${formatBytes(resultBytes)} of memory to hold it.`,
          'The code has to change, and the work then takes some time on the executors.',
        )
      : advice(
          `Look for loops over collected data, listing or committing many files, and planning very large queries. Jobs that do not depend on each other can be submitted from several threads, and dynamic allocation would free the ${formatValue(coreHours, 'coreHours')}.`,
          'The driver may be waiting for something outside Spark that no change to the job can shorten.',
        ),
    mostSevere: isLarge ? undefined : 'warning',
  };
}

export const driverBound: Rule = {
  name: 'driver-bound',
  mends: 'code',
  check(activity, thresholds) {
    const { run } = activity;
    const pauses = findPauses(activity, thresholds);
    if (pauses.length === 0 || waitsByDesign(run)) return [];
    const sustainMs = 1000 * thresholds['sustain.seconds'];
    const longMs = Math.max(sustainMs, thresholds['driver-bound.runShare'] * durationMs(run));
    const lasting = [...groupBy(pauses, ({ cause }) => cause).values()].filter(
      (group) => sum(group.map(msOf)) >= (group[0].cause === 'large-results' ? sustainMs : longMs),
    );
    return lasting.map((group) => toDraft(activity, group));
  },
};
