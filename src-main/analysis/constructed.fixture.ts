import type { Inventory, Reading } from '../model/nodes/node';
import { appendSample, createNodeSeries } from '../model/nodes/node-series';
import {
  applyUpdate,
  createRun,
  emptyUpdate,
  type App,
  type CachedRdd,
  type Executor,
  type RunHeader,
  type SqlExecution,
  type Stage,
} from '../model/run/run';
import type { Task } from '../model/run/task';
import { diagnose } from './diagnosis/diagnose';

/** Constructed runs, for clusters that two cores cannot be. Times are seconds since the start. */

export const START_MS = 1_700_000_000_000;
export const GIB = 2 ** 30;

export interface HostPlan {
  /** The slots of each executor. One with none is the driver. */
  executors: number[];
  addedAt?: number;
  executor?: Partial<Executor>;
  inventory?: Partial<Inventory>;
  noAgent?: boolean;
  /** Overrides the healthy reading for one second. Returning null leaves a gap. */
  reading?: (second: number, running: number) => Reading | null | undefined | false;
}

export interface TaskPlan extends Partial<Task> {
  host: string;
  from: number;
  to: number;
  /** What it has reported while it runs. */
  heartbeat?: Partial<Task>;
}

export interface Plan {
  hosts: Record<string, HostPlan>;
  stages: (Partial<Stage> & { tasks: TaskPlan[] })[];
  settings?: Record<string, string>;
  /** When the run is looked at; by default, as its last task ends. */
  until?: number;
  clockOffsetMs?: number;
  app?: Partial<App>;
  cachedRdds?: CachedRdd[];
  /** One query, which runs every stage. */
  query?: Partial<SqlExecution>;
}

/** `width` tasks at a time, back to back. */
export function waves(
  host: string,
  width: number,
  from: number,
  to: number,
  each = to - from,
  extra: Partial<Task> = {},
): TaskPlan[] {
  const starts = Array.from(
    { length: Math.ceil((to - from) / each - 1e-6) },
    (_, wave) => from + wave * each,
  );
  return starts.flatMap((start) =>
    Array.from({ length: width }, () => ({ ...extra, host, from: start, to: start + each })),
  );
}

export const FOUR = ['w1', 'w2', 'w3', 'w4'];
export const fourHosts = (plan: (host: string) => HostPlan) =>
  Object.fromEntries(FOUR.map((host) => [host, plan(host)]));

export function construct({ hosts, stages, settings, clockOffsetMs = 0, ...plan }: Plan) {
  const all = stages.flatMap(({ tasks }) => tasks);
  const end = all.reduce((last, { to }) => Math.max(last, to), 0);
  const until = plan.until ?? end;
  const ms = (seconds: number) => START_MS + Math.round(seconds * 1000);
  const header: RunHeader = {
    app: { id: 'app-1', name: 'Constructed', sparkVersion: '3.5.5', startMs: START_MS, ...plan.app },
    state: until < end ? 'live' : 'ended',
    observedMs: ms(until),
    clockOffsetMs,
    gaps: [],
  };
  const update = { ...emptyUpdate(header), settings: { 'spark.master': 'spark://master:7077', ...settings } };
  const nodeOfExecutor = new Map();

  for (const [host, { executors, addedAt = 0, executor, noAgent, reading, ...own }] of Object.entries(
    hosts,
  )) {
    const inventory: Inventory = {
      ...{
        host,
        names: [host],
        addresses: [],
        scope: { kind: 'host' },
        cores: 48,
        memoryBytes: 256 * GIB,
        disks: [],
        platform: 'linux',
        kernel: '6.1',
      },
      ...{
        links: [{ name: 'eth0', bitsPerSec: 1e9 }],
        thp: { enabled: 'always', defrag: 'always' },
        ...own.inventory,
      },
    };
    const series = createNodeSeries(inventory);
    const local = all.filter((task) => task.host === host);
    for (let second = 0; second < until; second++) {
      const running = local.filter(({ from, to }) => from <= second && second < to).length;
      const busy = Math.min(1, running / inventory.cores);
      const override = reading?.(second, running);
      if (override === null) continue;
      appendSample(series, {
        ...{
          timeMs: ms(second + 1) + clockOffsetMs,
          intervalMs: 1000,
          cpu: { user: busy * 0.95, sys: busy * 0.05 },
        },
        ...{
          memory: { usedBytes: inventory.memoryBytes / 2, availableBytes: inventory.memoryBytes / 2 },
          ...override,
        },
      });
    }
    for (const [index, slots] of addedAt <= until ? executors.entries() : []) {
      update.executors.push({
        id: slots ? `${host}-${index}` : 'driver',
        host,
        cores: slots,
        slots,
        addedMs: ms(addedAt),
        ...executor,
      });
      if (!noAgent) nodeOfExecutor.set(update.executors.at(-1)!.id, series);
    }
  }

  for (const [id, { tasks, ...stage }] of stages.entries()) {
    const [from, to] = tasks.reduce(
      ([first, last], task) => [Math.min(first, task.from), Math.max(last, task.to)],
      [Infinity, 0],
    );
    if (from > until) continue;
    const ended = tasks.filter((task) => task.to <= until);
    const failedTasks = ended.filter(({ status }) => status === 'failed').length;
    const total = (name: keyof Task) => ended.reduce((sum, task) => sum + Number(task[name] ?? 0), 0);
    update.stages.push({
      ...{ id, attempt: 0, name: 'stage', failedTasks, killedTasks: 0, startMs: ms(from) },
      ...{
        taskCount: tasks.filter(({ attempt }) => !attempt).length,
        succeededTasks: ended.length - failedTasks,
      },
      ...{ inputBytes: total('inputBytes'), shuffleReadBytes: total('shuffleRemoteBytes') },
      ...{ shuffleWriteBytes: total('shuffleWriteBytes'), diskSpilledBytes: total('diskSpilledBytes') },
      ...(to <= until ? { status: 'succeeded', endMs: ms(to) } : { status: 'running' }),
      ...stage,
    });
    for (const [partitionIndex, task] of tasks.entries()) {
      if (task.from > until) continue;
      const durationMs = Math.round((task.to - task.from) * 1000);
      const { deserializeMs = 0, schedulerDelayMs = 0 } = task;
      update.tasks.push({
        ...{
          taskId: 0,
          stageId: stage.id ?? id,
          stageAttempt: stage.attempt ?? 0,
          partitionIndex,
          attempt: 0,
        },
        ...{ speculative: false, executorId: '', launchMs: ms(task.from), locality: 'PROCESS_LOCAL' },
        ...(task.to <= until
          ? {
              status: 'succeeded',
              durationMs,
              schedulerDelayMs,
              runMs: durationMs - deserializeMs - schedulerDelayMs,
              ...task,
            }
          : { status: 'running', host: task.host, ...task.heartbeat }),
      });
    }
  }
  update.tasks.sort((a, b) => a.launchMs - b.launchMs);
  const freeFrom = new Map(
    Object.entries(hosts).map(([host, { executors }]) => [
      host,
      executors.flatMap((slots, index) =>
        Array.from({ length: slots }, () => ({ id: `${host}-${index}`, ms: 0 })),
      ),
    ]),
  );
  for (const [taskId, task] of update.tasks.entries()) {
    const slots = freeFrom.get(task.host)!;
    const slot = slots.find((one) => one.ms <= task.launchMs) ?? slots[0];
    slot.ms = task.launchMs + (task.durationMs ?? Infinity);
    Object.assign(task, { taskId, executorId: slot.id });
  }
  update.cachedRdds = plan.cachedRdds ?? [];
  if (plan.query) {
    update.jobs = [{ id: 0, name: 'job', status: 'succeeded', stageIds: update.stages.map(({ id }) => id) }];
    update.sql = [{ id: 0, description: 'query', status: 'succeeded', jobIds: [0], ...plan.query }];
  }
  const run = createRun(header);
  applyUpdate(run, update);
  return { run, nodeOfExecutor };
}

export const findingsOf = (plan: Plan) => diagnose(construct(plan)).findings;
export const idsOf = (plan: Plan) => findingsOf(plan).map(({ id }) => id);

/** Four nodes without agents, each with four slots. */
export const BARE = fourHosts(() => ({ executors: [4], noAgent: true }));

/** Every slot of four such nodes is busy. */
export const allBusy = (from: number, to: number, each: number, extra: Partial<Task> = {}) =>
  FOUR.flatMap((host) => waves(host, 4, from, to, each, extra));

export const seconds = (finding: { saving: { expectedMs: number } | null }) =>
  finding.saving!.expectedMs / 1000;
