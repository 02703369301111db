import { sum } from '../../../model/base/statistics';
import { cell } from '../../../model/base/table';
import { emptyBudget, type Budget } from '../../../model/diagnosis/budget';
import type { Stretch } from '../../../model/diagnosis/stretch';
import { phasesOf, TASK_PHASES } from '../../../model/diagnosis/task-phases';
import { endedRowCount, stageKey, startedStages, type Run, type StartedStage } from '../../../model/run/run';
import { taskEndMs } from '../../../model/run/task';
import type { Thresholds } from '../../thresholds';
import { machineFinder, machinesOf } from '../nodes/placement';
import type { Observation } from '../observation';
import { launchEndMs } from '../tasks/arrivals';
import { limitOf } from './stretch-limit';

const STAGES_LISTED = 8;

type Times = Pick<Stretch, 'fromMs' | 'toMs'>;

const overlapMs = ({ fromMs, toMs }: Times, startMs: number, endMs: number): number =>
  Math.max(0, Math.min(toMs, endMs) - Math.max(fromMs, startMs));

/** The parts of `times` in which some stage ran, in order. */
function busyTimes(run: Run, started: StartedStage[], times: Times): Times[] {
  const busy: Times[] = [];
  for (const { startMs, endMs = run.observedMs } of started) {
    const [fromMs, toMs] = [Math.max(times.fromMs, startMs), Math.min(times.toMs, endMs)];
    const last = busy.at(-1);
    if (toMs <= fromMs) continue;
    if (last && fromMs <= last.toMs) last.toMs = Math.max(last.toMs, toMs);
    else busy.push({ fromMs, toMs });
  }
  return busy;
}

export function describeStretch(observation: Observation, asked: Times, thresholds: Thresholds): Stretch {
  const { run } = observation;
  const fromMs = Math.max(asked.fromMs, run.app.startMs);
  const times = { fromMs, toMs: Math.max(fromMs + 1, Math.min(asked.toMs, run.observedMs)) };
  const started = startedStages(run);
  const stages = new Map(
    started
      .filter(({ startMs, endMs = run.observedMs }) => overlapMs(times, startMs, endMs) > 0)
      .map((stage) => [stageKey(stage.id, stage.attempt), { stage, recorded: 0, taskCount: 0, taskMs: 0 }]),
  );
  const machines = machinesOf(observation).map((machine) => ({ ...machine, taskMs: 0 }));
  const machineOf = machineFinder(run, machines);
  const inTasks = emptyBudget();
  for (let row = 0; row < run.tasks.length; row++) {
    const own = stages.get(stageKey(cell(run.tasks, 'stageId', row), cell(run.tasks, 'stageAttempt', row)));
    if (!own) continue;
    own.recorded++;
    const [launchMs, endMs] = [cell(run.tasks, 'launchMs', row), taskEndMs(run.tasks, row, run.observedMs)];
    const ms = overlapMs(times, launchMs, endMs);
    if (ms === 0) continue;
    const [phases, machine] = [phasesOf(run.tasks, row, endMs - launchMs), machineOf(row)];
    for (const phase of TASK_PHASES) inTasks[phase] += (phases[phase] * ms) / (endMs - launchMs);
    own.taskCount++;
    own.taskMs += ms;
    if (machine) machine.taskMs += ms;
  }

  const ran = [...stages.values()].sort((a, b) => b.taskMs - a.taskMs);
  const busy = busyTimes(run, started, times);
  const busyMs = sum(busy.map((part) => part.toMs - part.fromMs));
  const taskMs = sum(ran.map((one) => one.taskMs));
  const offeredMs = sum(
    Array.from(
      run.executors.values(),
      ({ slots, addedMs = 0, removedMs = Infinity }) =>
        slots * sum(busy.map((part) => overlapMs(part, addedMs, removedMs))),
    ),
  );
  const slotMs = Math.max(offeredMs, taskMs, 1);
  const isRecorded = ran.every(({ stage, recorded }) => recorded >= endedRowCount(stage));
  const launchedMs = launchEndMs(run, started[0]?.startMs ?? run.observedMs);
  const budget: Budget = { ...emptyBudget(), startUpMs: overlapMs(times, run.app.startMs, launchedMs) };
  for (const phase of TASK_PHASES) budget[phase] = Math.round((busyMs * inTasks[phase]) / slotMs);
  budget[isRecorded ? 'idleSlotsMs' : 'unrecordedMs'] = Math.round(busyMs * (1 - taskMs / slotMs));
  budget.driverMs = Math.max(0, times.toMs - fromMs - busyMs - budget.startUpMs);

  return {
    ...times,
    budget,
    taskCount: sum(ran.map((one) => one.taskCount)),
    stageCount: ran.length,
    stages: ran.slice(0, STAGES_LISTED).map(({ stage, taskCount, taskMs }) => ({
      ...{ stageId: stage.id, attempt: stage.attempt, name: stage.description ?? stage.name },
      ...{ taskCount, taskMs },
    })),
    limit: limitOf(
      {
        ...times,
        budget,
        clockOffsetMs: run.clockOffsetMs,
        slots: offeredMs / busyMs,
        machines: machines.filter((machine) => machine.taskMs > 0),
      },
      thresholds,
    ),
  };
}
