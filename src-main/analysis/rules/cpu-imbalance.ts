import { groupBy, highestBy, sum } from '../../model/statistics';
import { cell } from '../../model/table';
import { taskEndMs } from '../../model/task';
import { usesDynamicAllocation } from '../../model/spark-settings';
import { formatDuration, formatList, formatShare } from '../../model/units';
import {
  busyCores,
  eachQueueLength,
  meanCpu,
  withinCores,
  type Activity,
  type StageActivity,
  type Worker,
} from '../activity';
import { at, longestEpisode, spread, stepOf, stepStartMs } from '../grid';
import { explainImbalance, type Explanation, type Imbalance, type Moment } from '../imbalance-causes';
import { fact, nameStages, price, type Draft, type Rule } from '../rule';
import type { Thresholds } from '../thresholds';

/** A worker with less than this many tasks, averaged over a step, had none to speak of. */
const NO_TASKS = 0.1;

/** For each worker, the stage's own running tasks in each step from `firstStep` on. */
function ownTasks(
  activity: Activity,
  { rows, endMs }: StageActivity,
  firstStep: number,
): Map<Worker, Float32Array> {
  const { tasks, observedMs } = activity.run;
  const length = Math.max(0, stepOf(activity, endMs) - firstStep + 1);
  const grid = { startMs: stepStartMs(activity, firstStep), stepMs: activity.stepMs, length };
  const own = new Map(activity.workers.map((worker) => [worker, new Float32Array(length)]));
  for (const row of rows) {
    const worker = activity.workerOf(row);
    const track = worker && own.get(worker);
    if (track) spread(grid, track, cell(tasks, 'launchMs', row), taskEndMs(tasks, row, observedMs), 1);
  }
  return own;
}

/** The slots of a worker whose first executor comes later in the stage. Dynamic allocation ramps up by design. */
function slotsToCome(activity: Activity, worker: Worker, step: number, endMs: number): number {
  if (usesDynamicAllocation(activity.run.settings)) return 0;
  const addedMs = worker.executors.map((executor) => executor.addedMs ?? -Infinity);
  if (addedMs.some((ms) => ms < stepStartMs(activity, step))) return 0;
  return sum(worker.executors.map((executor, index) => (at(addedMs, index) < endMs ? executor.slots : 0)));
}

function findImbalance(
  activity: Activity,
  stage: StageActivity,
  thresholds: Thresholds,
): Imbalance | undefined {
  const firstStep = Math.max(0, stepOf(activity, stage.stage.startMs));
  const own = ownTasks(activity, stage, firstStep);
  const moments: Moment[] = [];
  let lostSteps = 0;
  let matters = false;

  eachQueueLength(activity, stage, (step, queued) => {
    if (at(activity.blind, step) > 0) return;
    const moment: Moment = {
      step,
      queued,
      busy: [],
      idle: [],
      capacity: 0,
      idleCapacity: 0,
      absentCapacity: 0,
      used: 0,
    };
    for (const worker of activity.workers) {
      const toCome = slotsToCome(activity, worker, step, stage.endMs);
      const capacity = withinCores(worker, Math.max(at(worker.slots, step), toCome));
      const running = withinCores(worker, at(worker.running, step));
      moment.capacity += capacity;
      moment.used += running;
      // Without samples these CPU tests pass, and Spark's own record of the tasks decides.
      const asleep = busyCores(worker, step) < running / 2;
      const otherwiseBusy = at(worker.metric('cpuBusy'), step) > thresholds['cpu-imbalance.idleCpuShare'];
      if (at(own.get(worker) ?? [], step - firstStep) >= 0.5 && !asleep) moment.busy.push(worker);
      if (capacity === 0 || running >= NO_TASKS || otherwiseBusy) continue;
      moment.idle.push(worker);
      moment.idleCapacity += capacity;
      if (toCome > 0) moment.absentCapacity += capacity;
    }
    if (moment.busy.length === 0 || moment.idle.length === 0) return;
    moments.push(moment);
    lostSteps += moment.idleCapacity / moment.capacity;
    // Judged at each step on the stage so far, so that a live finding stays as the stage goes on.
    matters ||=
      moments.length * activity.stepMs >= thresholds['sustain.seconds'] * 1000 &&
      lostSteps >= thresholds['cpu-imbalance.lostShare'] * (step - firstStep + 1);
  });

  const mostly = (side: 'busy' | 'idle', other: 'busy' | 'idle'): Worker[] => {
    const lead = new Map<Worker, number>();
    for (const moment of moments) {
      for (const worker of moment[side]) lead.set(worker, (lead.get(worker) ?? 0) + 1);
      for (const worker of moment[other]) lead.set(worker, (lead.get(worker) ?? 0) - 1);
    }
    return activity.workers.filter((worker) => (lead.get(worker) ?? 0) > 0);
  };
  const [busy, idle] = [mostly('busy', 'idle'), mostly('idle', 'busy')];
  return busy.length > 0 && idle.length > 0 && (matters as boolean)
    ? { ...stage, moments, busy, idle }
    : undefined;
}

type Explained = Imbalance & Explanation;

function toDraft(activity: Activity, cases: [Explained, ...Explained[]]): Draft {
  const worst = highestBy(cases, ({ moments }) => moments.length) ?? cases[0];
  const steps = worst.moments.map(({ step }) => step);
  const [busyCpu, idleCpu] = [meanCpu(worst.busy, steps), meanCpu(worst.idle, steps)];
  const names = (workers: Worker[]): string => formatList(workers.map((worker) => worker.host));
  const measured = Number.isNaN(busyCpu + idleCpu)
    ? "This is from Spark's task records; an agent on each host would confirm the CPU."
    : `CPU was ${formatShare(busyCpu)} against ${formatShare(idleCpu)}.`;

  // Stages that overlap share the same idle workers, so each step counts once.
  const lostShares = new Map<number, number>();
  for (const { moments, lostShare } of cases)
    for (const moment of moments) lostShares.set(moment.step, lostShare(moment));
  const stageIds = [...new Set(cases.map(({ stage }) => stage.id))].sort((a, b) => a - b);
  const lastedMs = steps.length * activity.stepMs;
  return {
    cause: worst.cause,
    title: `${worst.headline} left ${names(worst.idle)} idle in ${nameStages(stageIds)}`,
    stageIds,
    hosts: [...new Set(cases.flatMap(({ busy, idle }) => [...busy, ...idle].map((worker) => worker.host)))],
    evidence: {
      summary:
        `For ${formatDuration(lastedMs)} of stage ${worst.stage.id}, ${names(worst.busy)} ran tasks while ` +
        `${names(worst.idle)} had none. ${measured} ${worst.reason}`,
      facts: [
        ...fact('CPU on the busy nodes', busyCpu, 'share'),
        ...fact('CPU on the idle nodes', idleCpu, 'share'),
        ...fact('Time out of balance', lostShares.size * activity.stepMs, 'ms'),
        ...worst.facts,
      ],
      ...longestEpisode(activity, steps),
    },
    saving: price(activity, lostShares.values(), worst.sureShare),
    fix: worst.fix,
    symptom: worst.symptom,
  };
}

export const cpuImbalance: Rule = {
  name: 'cpu-imbalance',
  check(activity, thresholds) {
    if (activity.workers.length < 2) return [];
    const cases = activity.stages.flatMap((stage): Explained[] => {
      const longEnough = stage.endMs - stage.stage.startMs >= thresholds['sustain.seconds'] * 1000;
      const imbalance = longEnough ? findImbalance(activity, stage, thresholds) : undefined;
      const explanation = imbalance && explainImbalance(activity, imbalance, thresholds);
      return imbalance && explanation ? [{ ...imbalance, ...explanation }] : [];
    });
    return Array.from(groupBy(cases, ({ cause }) => cause).values(), (group) => toDraft(activity, group));
  },
};
