import { mean } from '../../model/base/statistics';
import type { Metric, Series } from '../../model/nodes/node-series';
import { durationMs, stageKey, startedStages, type Run } from '../../model/run/run';
import { at, resample, spread, stepOf, type Grid, type Track } from './grid';
import { hasSettled, recall, type Memory } from './live-memory';
import { coarsenessOf, type Coarseness } from './nodes/coarse-samples';
import { hasSlots, machineFinder, machinesOf, type Machine } from './nodes/placement';
import type { Observation } from './observation';
import { findArrivals, type Arrival } from './tasks/arrivals';
import { createStageActivity, type StageActivity } from './tasks/stage-activity';
import { addStageToTracks, createTaskTracks, type HostTracks, type TaskTracks } from './tasks/task-tracks';
import { findBursts, type Burst } from './time/bursts';
import { capacitiesOf, type Capacities } from './time/capacity';

/** Steps lengthen beyond one second when workers times steps would pass this, which bounds memory. */
const MOST_CELLS = 1_000_000;

/** A machine with its agent's samples on the grid. */
export interface Watched extends Machine {
  /** Unknown throughout on a machine without an agent. */
  metric(name: Metric): Track;
  /** Any series of its node's, on the grid. Steps that a coarse sample blurs are unknown. */
  trackOf<Name extends string>(series: Series<Name>, name: Name): Track;
  coarseness?: Coarseness;
}

/** A machine that has task slots, with what it did in each step. */
export interface Worker extends Watched, HostTracks {
  slots: Track;
}

/** A run and its machines' samples on one grid: what the rules read. */
export interface Activity extends Grid, Pick<TaskTracks, 'queued' | 'blind'> {
  run: Run;
  workers: Worker[];
  driver?: Watched;
  /** In the order that they began. */
  stages: StageActivity[];
  bursts: Burst[];
  arrivals: Arrival[];
  capacities: Capacities;
  /** The rows of the tasks that first filled each executor's slots. */
  firstWave: Set<number>;
  workerOf(row: number): Worker | undefined;
  /** Tasks running on all workers. */
  running: Track;
}

function watch(grid: Grid, run: Run, machine: Machine, running: Track | undefined): Watched {
  const metrics = new Map<Metric, Track>();
  let unknown: Track | undefined;
  const coarseness = machine.node && running && coarsenessOf(grid, machine.node, running, run.clockOffsetMs);
  function trackOf<Name extends string>(series: Series<Name>, name: Name): Track {
    const track = resample(grid, series, name, run.clockOffsetMs);
    for (const step of coarseness?.blurred ?? []) track[step] = NaN;
    return track;
  }
  return {
    ...machine,
    coarseness,
    trackOf,
    metric(name) {
      if (!machine.node) return (unknown ??= new Float32Array(grid.length).fill(NaN));
      const values = metrics.get(name) ?? trackOf(machine.node.samples, name);
      metrics.set(name, values);
      return values;
    },
  };
}

function slotsOf(grid: Grid, run: Run, machine: Machine): Track {
  const slots = new Float32Array(grid.length);
  for (const { addedMs, removedMs, slots: count } of machine.executors)
    spread(grid, slots, addedMs ?? grid.startMs, removedMs ?? run.observedMs, count);
  return slots;
}

export function buildActivity(observation: Observation, memory: Memory = {}): Activity {
  const { run } = observation;
  const all = machinesOf(observation);
  const machines = all.filter(hasSlots);
  let stepMs = 1000;
  while ((durationMs(run) / stepMs) * Math.max(1, machines.length) > MOST_CELLS) stepMs *= 2;
  const grid = { startMs: run.app.startMs, stepMs, length: Math.floor(durationMs(run) / stepMs) };

  const kept = recall(memory, run, machines, stepMs);
  const hosts = machines.map(({ host }) => host);
  const machineOf = machineFinder(run, machines);
  const hostOf = (row: number): string | undefined => machineOf(row)?.host;
  const open: StageActivity[] = [];
  let settledTracks: TaskTracks | undefined;
  const stages = startedStages(run).map((started) => {
    const key = stageKey(started.id, started.attempt);
    const known = kept.settled.get(key);
    if (known) return known;
    const stage = createStageActivity(run, started, kept.index.rowsOfStage.get(key) ?? []);
    if (!hasSettled(stage, run)) open.push(stage);
    else {
      // The index goes on growing its own list, which is how a task that comes even later is noticed.
      stage.rows = [...stage.rows];
      kept.settled.set(key, stage);
      kept.settledUntilMs = Math.max(kept.settledUntilMs, stage.endMs);
      kept.tracks = settledTracks ??= createTaskTracks(grid.length, hosts, kept.tracks);
      addStageToTracks(grid, settledTracks, run, stage, hostOf);
    }
    return stage;
  });
  const tracks = createTaskTracks(grid.length, hosts, kept.tracks);
  for (const stage of open) addStageToTracks(grid, tracks, run, stage, hostOf);

  const workers = machines.flatMap((machine): Worker[] => {
    const own = tracks.ofHost.get(machine.host);
    return own
      ? [{ ...watch(grid, run, machine, own.running), ...own, slots: slotsOf(grid, run, machine) }]
      : [];
  });
  const running = new Float32Array(grid.length);
  for (const worker of workers)
    for (let step = 0; step < grid.length; step++)
      running[step] = at(running, step) + at(worker.running, step);
  const driver = all.find(({ executors }) => executors.some(({ id }) => id === 'driver'));
  const arrivals = findArrivals(run, kept.index, stages);
  return {
    ...grid,
    run,
    workers,
    driver: driver && watch(grid, run, driver, running),
    stages,
    bursts: findBursts(stages),
    arrivals,
    capacities: capacitiesOf(arrivals),
    firstWave: new Set(arrivals.flatMap(({ firstRows }) => firstRows)),
    workerOf: machineFinder(run, workers),
    running,
    queued: tracks.queued,
    blind: tracks.blind,
  };
}

/** Cores that were busy, or NaN without samples. */
export function busyCores(worker: Watched, step: number): number {
  return at(worker.metric('cpuBusy'), step) * coresOf(worker);
}

/** The mean busy share of these workers' CPUs over `steps`, or NaN without samples. */
export function meanCpu(workers: readonly Watched[], steps: readonly number[]): number {
  return mean(workers.flatMap((worker) => steps.map((step) => at(worker.metric('cpuBusy'), step))));
}

/** NaN without an agent. */
export function coresOf(worker: Machine): number {
  return worker.node?.inventory.cores ?? NaN;
}

/** How many of `tasks` the worker can keep computing at once. */
export function withinCores(worker: Machine, tasks: number): number {
  return Math.min(tasks, worker.node?.inventory.cores ?? Infinity);
}

/** The share of their time that the worker's running tasks were off the CPU. NaN without samples. */
export function offCpuShare(worker: Worker, step: number): number {
  return Math.max(0, 1 - busyCores(worker, step) / withinCores(worker, at(worker.running, step)));
}

/** The steps that lie mostly between two times. */
export function stepsBetween(grid: Grid, fromMs: number, toMs: number): number[] {
  const first = Math.max(0, stepOf(grid, fromMs + grid.stepMs / 2));
  const end = Math.min(grid.length, stepOf(grid, toMs + grid.stepMs / 2));
  return Array.from({ length: Math.max(0, end - first) }, (_, index) => first + index);
}

/** The stages that ran for a good part of `steps`, leaving out those that only touch them. */
export function stagesDuring(activity: Activity, steps: Iterable<number>): StageActivity[] {
  const marked = new Set(steps);
  return activity.stages.filter(({ stage, endMs }) => {
    const [first, last] = [stepOf(activity, stage.startMs), stepOf(activity, endMs)];
    let count = 0;
    for (let step = Math.max(0, first); step <= Math.min(last, activity.length); step++)
      if (marked.has(step)) count++;
    return count >= Math.min(3, 0.6 * (last - first + 1));
  });
}
