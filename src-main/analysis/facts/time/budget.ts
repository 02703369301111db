import { highestBy, sum } from '../../../model/base/statistics';
import {
  BUDGET_PARTS,
  emptyBudget,
  type Budget,
  type StageBudget,
  type TimeBudget,
} from '../../../model/diagnosis/budget';
import { phasesOf } from '../../../model/diagnosis/task-phases';
import { durationMs } from '../../../model/run/run';
import type { Activity } from '../activity';
import { onceFor } from '../once';
import { launchEndMs } from '../tasks/arrivals';
import { lacksTasks, stageMs } from '../tasks/stage-activity';
import type { Burst } from './bursts';
import { countUpTo, levelAt, type Capacities } from './capacity';
import { criticalPath } from './critical-path';
import { slotUseOf } from './slot-use';

/** A burst, cut wherever a stage begins or ends or the slots change. */
interface Slices {
  edgesMs: number[];
  /** The share of a moment that one slot is worth. Zero while there are none. */
  slotShare: number[];
  /** Up to each edge: the wall clock that one slot was worth, and that went on executors not being there or ready. */
  slotMs: number[];
  startUpMs: number[];
}

function slicesOf(burst: Burst, { registered, ready }: Capacities): Slices {
  const within = (timesMs: number[]): number[] =>
    timesMs.slice(countUpTo(timesMs, burst.startMs), countUpTo(timesMs, burst.endMs));
  const edges = burst.stages.flatMap(({ stage, endMs }) => [stage.startMs, endMs]);
  const edgesMs = [...new Set([...edges, ...within(registered.timesMs), ...within(ready.timesMs)])].sort(
    (a, b) => a - b,
  );
  const slices: Slices = { edgesMs, slotShare: [], slotMs: [0], startUpMs: [0] };
  for (const [index, fromMs] of edgesMs.entries()) {
    const ms = (edgesMs[index + 1] ?? fromMs) - fromMs;
    const slots = levelAt(registered, fromMs);
    const share = slots && 1 / slots;
    slices.slotShare.push(share);
    slices.slotMs.push((slices.slotMs[index] ?? NaN) + ms * share);
    slices.startUpMs.push((slices.startUpMs[index] ?? NaN) + ms * (1 - levelAt(ready, fromMs) * share));
  }
  return slices;
}

/** Shares out `worthMs` of wall clock as the task's own time divides. */
function addTask(parts: Budget, activity: Activity, row: number, heldMs: number, worthMs: number): void {
  const { tasks } = activity.run;
  const phases = phasesOf(tasks, row, heldMs);
  const startUpMs = activity.firstWave.has(row)
    ? Math.min(phases.schedulingMs, tasks.columns.deserializeMs[row] || 0)
    : 0;
  const scale = worthMs / heldMs;
  parts.startUpMs += scale * startUpMs;
  parts.schedulingMs += scale * (phases.schedulingMs - startUpMs);
  parts.gcMs += scale * phases.gcMs;
  parts.fetchWaitMs += scale * phases.fetchWaitMs;
  parts.shuffleWriteMs += scale * phases.shuffleWriteMs;
  parts.computeMs += scale * phases.computeMs;
}

const totalOf = (parts: Budget): number => sum(BUDGET_PARTS.map((part) => parts[part]));

/** Books what is left of `wallMs` as free slots. Tasks on executors that are not on record can overfill it instead. */
function filled(parts: Budget, wallMs: number, isRecorded: boolean): Budget {
  const totalMs = totalOf(parts);
  if (totalMs > wallMs) for (const part of BUDGET_PARTS) parts[part] *= wallMs / totalMs;
  else parts[isRecorded ? 'idleSlotsMs' : 'unrecordedMs'] += wallMs - totalMs;
  return parts;
}

function inWholeMs(parts: Budget, wallMs: number): Budget {
  const whole = emptyBudget();
  for (const part of BUDGET_PARTS) whole[part] = Math.round(parts[part]);
  whole[highestBy(BUDGET_PARTS, (part) => parts[part]) ?? 'driverMs'] += wallMs - totalOf(whole);
  return whole;
}

function addTo(total: Budget, parts: Budget): Budget {
  for (const part of BUDGET_PARTS) total[part] += parts[part];
  return total;
}

const budgetOf = onceFor((burst: Burst, activity: Activity): { parts: Budget; stages: StageBudget[] } => {
  const { edgesMs, slotShare, slotMs, startUpMs } = slicesOf(burst, activity.capacities);
  const sliceAt = (timeMs: number): number => Math.max(0, countUpTo(edgesMs, timeMs) - 1);
  const slotMsAt = (timeMs: number, slice: number): number =>
    (slotMs[slice] ?? NaN) + Math.max(0, timeMs - (edgesMs[slice] ?? NaN)) * (slotShare[slice] ?? NaN);

  // The wall clock that tasks took in each slice: those that cover it whole are counted, and the rest added up.
  const [coverChange, partMs] = [new Float64Array(edgesMs.length + 1), new Float64Array(edgesMs.length)];
  const own = burst.stages.map(emptyBudget);
  const { rows, places, startsMs, heldMs } = slotUseOf(burst, activity.run);
  for (let index = 0; index < rows.length; index++) {
    const ms = heldMs[index] ?? NaN;
    const parts = own[places[index] ?? NaN];
    if (!parts || !(ms > 0)) continue;
    const fromMs = burst.startMs + (startsMs[index] ?? NaN);
    const first = sliceAt(fromMs);
    const last = sliceAt(fromMs + ms);
    const beforeMs = slotMsAt(fromMs, first);
    const afterMs = slotMsAt(fromMs + ms, last);
    addTask(parts, activity, rows[index] ?? NaN, ms, afterMs - beforeMs);
    coverChange[first] = (coverChange[first] ?? NaN) + 1;
    coverChange[last] = (coverChange[last] ?? NaN) - 1;
    partMs[first] = (partMs[first] ?? NaN) - (beforeMs - (slotMs[first] ?? NaN));
    partMs[last] = (partMs[last] ?? NaN) + (afterMs - (slotMs[last] ?? NaN));
  }
  const takenMs = [0];
  for (let slice = 0, covering = 0; slice < edgesMs.length; slice++) {
    covering += coverChange[slice] ?? NaN;
    takenMs.push(
      (takenMs[slice] ?? NaN) +
        (partMs[slice] ?? NaN) +
        covering * ((slotMs[slice + 1] ?? NaN) - (slotMs[slice] ?? NaN)),
    );
  }

  const isRecorded = !burst.stages.some(lacksTasks);
  const all = own.reduce(addTo, { ...emptyBudget(), startUpMs: startUpMs.at(-1) ?? 0 });
  const stages = burst.stages.map((activityOfStage, place): StageBudget => {
    const { stage, endMs } = activityOfStage;
    const during = (upTo: number[]): number =>
      (upTo[sliceAt(endMs)] ?? NaN) - (upTo[sliceAt(stage.startMs)] ?? NaN);
    const parts = own[place] ?? emptyBudget();
    parts.otherStagesMs = Math.max(0, during(takenMs) - totalOf(parts));
    parts.startUpMs += during(startUpMs);
    const wallMs = stageMs(activityOfStage);
    return {
      ...{ stageId: stage.id, attempt: stage.attempt, name: stage.description ?? stage.name },
      ...{ startMs: stage.startMs, endMs, taskCount: stage.taskCount },
      parts: inWholeMs(filled(parts, wallMs, isRecorded), wallMs),
    };
  });
  return { parts: filled(all, burst.endMs - burst.startMs, isRecorded), stages };
});

export function timeBudget(activity: Activity): TimeBudget {
  const { run, bursts } = activity;
  const budgets = bursts.map((burst) => budgetOf(burst, activity));
  const wallMs = durationMs(run);
  const parts = budgets.reduce((total, budget) => addTo(total, budget.parts), emptyBudget());
  parts.startUpMs += launchEndMs(run, bursts[0]?.startMs ?? run.observedMs) - run.app.startMs;
  parts.driverMs = Math.max(0, wallMs - totalOf(parts));
  return {
    run: inWholeMs(filled(parts, wallMs, true), wallMs),
    stages: budgets
      .flatMap(({ stages }) => stages)
      .sort((a, b) => a.startMs - b.startMs || a.stageId - b.stageId),
    criticalPath: criticalPath(bursts),
  };
}
