import { groupBy, highestBy, maximum, mean, sum } from '../../model/base/statistics';
import { counted, formatBytes, formatLinkSpeed } from '../../model/base/units';
import type { Metric } from '../../model/nodes/node-series';
import { durationMs, type Run } from '../../model/run/run';
import { clusterManager, type SparkSettings } from '../../model/run/spark-settings';
import type { TaskColumn } from '../../model/run/task';
import type { Curves, Resources, RunProfile, StageProfile } from '../../model/tuning/run-profile';
import { diagnose } from '../diagnosis/diagnose';
import { buildActivity, type Activity, type Worker } from '../facts/activity';
import { at } from '../facts/grid';
import type { Observation } from '../facts/observation';
import { lacksTasks, totalOf } from '../facts/tasks/stage-activity';
import type { Thresholds } from '../thresholds';
import { actionsOf, outcomeOf, type Action } from './actions';

const MOST_POINTS = 200;

function stagesOf({ run, stages }: Activity, actions: readonly Action[]): StageProfile[] {
  // A later action lists the stages that it skips, too.
  const actionOf = new Map(
    actions.flatMap(({ stageIds }, place) => stageIds.map((id) => [id, place] as const)).reverse(),
  );
  return Array.from(
    groupBy(stages, ({ stage }) => stage.id),
    ([id, attempts]) => {
      const { name, operations = [], startMs, taskCount } = attempts[0].stage;
      const total = (column: TaskColumn): number => sum(attempts.map((one) => totalOf(one, column)));
      return {
        ...{ id, name, action: actionOf.get(id) ?? -1, operations, tasks: taskCount },
        fromMs: startMs - run.app.startMs,
        toMs: maximum(attempts.map(({ endMs }) => endMs)) - run.app.startMs,
        inputRecords: total('inputRecords'),
        shuffleReadRecords: total('shuffleReadRecords'),
        shuffleWriteRecords: total('shuffleWriteRecords'),
        outputRecords: total('outputRecords'),
        shuffleWriteBytes: total('shuffleWriteBytes'),
        diskSpilledBytes: total('diskSpilledBytes'),
      };
    },
  );
}

/** In each step, over the workers that have a sample. NaN where none has. */
function overWorkers(
  { workers, length }: Activity,
  join: (values: number[]) => number,
  ...metrics: Metric[]
): number[] {
  const tracks = workers.flatMap((worker) => (worker.node ? metrics.map((name) => worker.metric(name)) : []));
  return Array.from({ length }, (_, step) => {
    const values = tracks.map((track) => at(track, step));
    return values.every(Number.isNaN) ? NaN : join(values);
  });
}

function usageOf(activity: Activity): { resources: Resources; curves: Curves } {
  const { run, stages, length, stepMs } = activity;
  const cpu = overWorkers(activity, mean, 'cpuBusy');
  const network = overWorkers(activity, sum, 'rxBytesPerSec');
  const disk = overWorkers(activity, sum, 'diskReadBytesPerSec', 'diskWriteBytesPerSec');
  const perPoint = Math.max(1, Math.ceil(length / MOST_POINTS));
  const curve = (values: number[]): (number | null)[] =>
    Array.from({ length: Math.ceil(length / perPoint) }, (_, point) => {
      const value = mean(values.slice(point * perPoint, (point + 1) * perPoint));
      return Number.isNaN(value) ? null : Number(value.toPrecision(3));
    });
  // A sum over only some of the tasks would pass for a smaller job.
  const total = (column: TaskColumn): number =>
    stages.some(lacksTasks) ? NaN : sum(stages.map((stage) => totalOf(stage, column)));
  const sparksOwn = (
    name: 'runMs' | 'inputBytes' | 'shuffleWriteBytes' | 'diskSpilledBytes' | 'taskCount',
  ): number => sum(stages.map(({ stage }) => stage[name] ?? 0));
  const moved = (rates: number[]): number => (mean(rates) * length * stepMs) / 1000;
  const all = {
    taskMs: sparksOwn('runMs'),
    cpuMs: total('cpuMs'),
    tasks: sparksOwn('taskCount'),
    inputBytes: sparksOwn('inputBytes'),
    inputRecords: total('inputRecords'),
    outputRecords: total('outputRecords'),
    shuffleWriteBytes: sparksOwn('shuffleWriteBytes'),
    diskSpilledBytes: sparksOwn('diskSpilledBytes'),
    cpuBusyShare: mean(cpu),
    cpuSysShare: mean(overWorkers(activity, mean, 'cpuSys')),
    networkBytes: moved(network),
    diskBytes: moved(disk),
  };
  const coreMs = sum(
    Array.from(
      run.executors.values(),
      ({ slots, cores, addedMs = run.app.startMs, removedMs = run.observedMs }) =>
        slots > 0 ? cores * Math.max(0, Math.min(removedMs, run.observedMs) - addedMs) : 0,
    ),
  );
  return {
    resources: {
      coreMs,
      ...Object.fromEntries(Object.entries(all).filter(([, value]) => !Number.isNaN(value))),
    },
    curves: {
      stepMs: stepMs * perPoint,
      tasks: curve(Array.from(activity.running)),
      cpu: curve(cpu),
      network: curve(network),
      disk: curve(disk),
    },
  };
}

function nodeSizeOf({ node }: Worker): string[] {
  if (!node) return [];
  const { cores, memoryBytes, links } = node.inventory;
  const fastest = maximum(links.map(({ bitsPerSec }) => bitsPerSec ?? NaN));
  return [
    `${counted(cores, 'core')}, ${formatBytes(memoryBytes)}${fastest ? `, ${formatLinkSpeed(fastest)}` : ''}`,
  ];
}

/** A session may change a setting between queries, so the longest query has the last word. */
function effectiveSettings({ settings, sql }: Run): SparkSettings {
  const ms = ({ startMs = 0, endMs = startMs }: { startMs?: number; endMs?: number }): number =>
    endMs - startMs;
  return { ...settings, ...highestBy(sql.values(), ms)?.settings };
}

export function profileOf(observation: Observation, thresholds?: Thresholds): RunProfile {
  const { run } = observation;
  const memory = {};
  const { findings, plan, whatIf, budget } = diagnose(observation, { thresholds, memory });
  const activity = buildActivity(observation, memory);
  const { workers, capacities } = activity;
  const actions = actionsOf(run);
  return {
    app: run.app,
    outcome: outcomeOf(run, actions),
    durationMs: durationMs(run),
    settings: effectiveSettings(run),
    cluster: {
      manager: clusterManager(run.settings),
      hosts: workers.length,
      executors: capacities.peakExecutors,
      slots: capacities.peakSlots,
      nodeSizes: [...new Set(workers.flatMap(nodeSizeOf))].sort(),
    },
    ...usageOf(activity),
    budget: budget.run,
    actions: actions.map(({ label, ms, failed }) => ({ label, ms, failed })),
    stages: stagesOf(activity, actions),
    ...{ findings, plan, whatIf },
  };
}
