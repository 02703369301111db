import type { Observation } from '../../analysis/facts/observation';
import { queryOf } from '../../analysis/facts/queries/sql-stages';
import { maximum, quantiles } from '../../model/base/statistics';
import { cell } from '../../model/base/table';
import type { Unit } from '../../model/base/units';
import type { TimeBudget } from '../../model/diagnosis/budget';
import { hasStarted, startedStages, type Run, type Stage } from '../../model/run/run';
import { LOCALITIES, taskEndMs, taskExecutorId, taskStatus, type TaskColumn } from '../../model/run/task';
import { QUANTILES, type StageView, type TaskRow } from './api-types';
import { stageGraph } from './stage-graph';
import { executorRows, heldMs, plus, shuffleReadBytes, totalsOf } from './task-totals';

const MOST_TASKS = { unsuccessful: 300, longest: 1000 };
/** Tasks closer than one of this many steps on both axes would be drawn on top of each other. */
const SPOTS_AN_AXIS = 80;

export function rowsOfStage({ tasks }: Run, { id, attempt }: Stage): number[] {
  const { stageId, stageAttempt } = tasks.columns;
  const rows = [];
  for (let row = 0; row < tasks.length; row++)
    if (stageId[row] === id && stageAttempt[row] === attempt) rows.push(row);
  return rows;
}

export function timesOfStage(run: Run, stage: Stage, rows: number[]): StageView['times'] {
  if (!hasStarted(stage)) return undefined;
  const ends = rows.map((row) => taskEndMs(run.tasks, row, run.observedMs));
  return {
    fromMs: stage.startMs,
    toMs: maximum([stage.startMs + 1, stage.endMs ?? run.observedMs, ...ends]),
  };
}

function quantilesOf(run: Run, rows: number[]): StageView['quantiles'] {
  const column = (name: TaskColumn) => (row: number) => cell(run.tasks, name, row);
  const measures: [string, Unit, (row: number) => number][] = [
    ['Duration', 'ms', column('durationMs')],
    ['CPU in the JVM', 'ms', column('cpuMs')],
    ['GC', 'ms', column('gcMs')],
    ['Fetch wait', 'ms', column('fetchWaitMs')],
    ['Deserialising', 'ms', column('deserializeMs')],
    ['Scheduler delay', 'ms', column('schedulerDelayMs')],
    ['Input', 'bytes', column('inputBytes')],
    ['Shuffle read', 'bytes', (row) => shuffleReadBytes(run, row)],
    ['Shuffle records', 'count', column('shuffleReadRecords')],
    ['Shuffle write', 'bytes', column('shuffleWriteBytes')],
    ['Output', 'bytes', column('outputBytes')],
    ['Spill to disk', 'bytes', column('diskSpilledBytes')],
    ['Peak memory', 'bytes', column('peakExecutionBytes')],
  ];
  return measures.flatMap(([label, unit, valueOf]) => {
    const values = quantiles(rows.map(valueOf), QUANTILES);
    return values.some(Boolean) ? { label, unit, values } : [];
  });
}

function pointsOf(run: Run, rows: number[]): StageView['points'] {
  const all = rows.map((row) => ({
    taskId: cell(run.tasks, 'taskId', row),
    bytes: plus(cell(run.tasks, 'inputBytes', row), shuffleReadBytes(run, row)),
    ms: heldMs(run, row),
    status: taskStatus(run.tasks, row),
  }));
  const stepper = (values: number[]): ((value: number) => number) => {
    const top = maximum(values);
    const span = top + maximum(values.map((value) => -value)) || 1;
    return (value) => Math.round(((top - value) / span) * SPOTS_AN_AXIS);
  };
  const [across, up] = [stepper(all.map(({ bytes }) => bytes)), stepper(all.map(({ ms }) => ms))];
  const spots = new Map<string, (typeof all)[number]>();
  for (const point of all)
    if (!Number.isNaN(point.bytes))
      spots.set(`${across(point.bytes)} ${up(point.ms)} ${point.status}`, point);
  return [...spots.values()];
}

function taskRows({ run, nodeOfExecutor }: Observation, rows: number[]): TaskRow[] {
  const { tasks } = run;
  const longestFirst = [...rows].sort((a, b) => heldMs(run, b) - heldMs(run, a));
  const unsuccessful = longestFirst.filter((row) => taskStatus(tasks, row) !== 'succeeded');
  const listed = new Set([
    ...longestFirst.slice(0, MOST_TASKS.longest),
    ...unsuccessful.slice(0, MOST_TASKS.unsuccessful),
  ]);
  return Array.from(listed, (row) => {
    const executorId = taskExecutorId(tasks, row);
    const { taskMs, gcMs, fetchWaitMs, inputBytes, shuffleReadBytes, shuffleWriteBytes, diskSpilledBytes } =
      totalsOf(run, [row]);
    return {
      taskId: cell(tasks, 'taskId', row),
      partitionIndex: cell(tasks, 'partitionIndex', row),
      attempt: cell(tasks, 'attempt', row),
      executorId,
      host: nodeOfExecutor.get(executorId)?.inventory.host ?? run.executors.get(executorId)?.host ?? '',
      status: taskStatus(tasks, row),
      speculative: cell(tasks, 'speculative', row) === 1,
      locality: LOCALITIES[cell(tasks, 'locality', row)],
      error: tasks.errors.get(row),
      ...{ taskMs, gcMs, fetchWaitMs, inputBytes, shuffleReadBytes, shuffleWriteBytes, diskSpilledBytes },
    };
  });
}

export function stageView(observation: Observation, stage: Stage, budget: TimeBudget): StageView {
  const { run } = observation;
  const rows = rowsOfStage(run, stage);
  const times = timesOfStage(run, stage, rows);
  const started = startedStages(run).map(({ id, attempt }) => ({ id, attempt }));
  const place = started.findIndex(({ id, attempt }) => id === stage.id && attempt === stage.attempt);
  const wasThere = (addedMs = 0, removedMs = Infinity): boolean =>
    times !== undefined && addedMs < times.toMs && removedMs > times.fromMs;
  return {
    stage,
    attempts: [...run.stages.values()]
      .flatMap(({ id, attempt }) => (id === stage.id ? attempt : []))
      .sort((a, b) => a - b),
    ...(place >= 0 && { previous: started[place - 1], next: started[place + 1] }),
    times,
    parts: budget.stages.find(({ stageId, attempt }) => stageId === stage.id && attempt === stage.attempt)
      ?.parts,
    recordedTasks: rows.length,
    quantiles: quantilesOf(
      run,
      rows.filter((row) => taskStatus(run.tasks, row) === 'succeeded'),
    ),
    points: pointsOf(run, rows),
    tasks: taskRows(observation, rows),
    executors: executorRows(observation, rows)
      .filter(
        ({ tasks, slots, addedMs, removedMs }) => tasks > 0 || (slots > 0 && wasThere(addedMs, removedMs)),
      )
      .sort((a, b) => b.longestMs - a.longestMs),
    graph: stageGraph(run, stage),
    sqlId: queryOf(run, stage)?.id,
  };
}
