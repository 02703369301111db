import type { Inventory, Reading } from '../model/node';
import { appendSample, createNodeSeries } from '../model/node-series';
import { applyUpdate, createRun, emptyUpdate, type Executor, type RunHeader, type Stage } from '../model/run';
import type { Task } from '../model/task';
import { diagnose } from './diagnose';

/** Constructed runs, for clusters that two cores cannot be. Times are seconds since the start. */

export const START_MS = 1_700_000_000_000;
export const GIB = 2 ** 30;

export interface HostPlan {
  /** The slots of each executor. */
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
}

export interface Plan {
  hosts: Record<string, HostPlan>;
  stages: (Partial<Stage> & { tasks: TaskPlan[] })[];
  settings?: Record<string, string>;
  /** When the run is looked at; by default, as its last task ends. */
  until?: number;
  clockOffsetMs?: number;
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
  const starts = Array.from({ length: Math.ceil((to - from) / each) }, (_, wave) => from + wave * each);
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
  const ms = (seconds: number) => START_MS + seconds * 1000;
  const header: RunHeader = {
    app: { id: 'app-1', name: 'Constructed', sparkVersion: '3.5.5', startMs: START_MS },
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
        id: `${host}-${index}`,
        host,
        cores: slots,
        slots,
        addedMs: ms(addedAt),
        ...executor,
      });
      if (!noAgent) nodeOfExecutor.set(`${host}-${index}`, series);
    }
  }

  for (const [id, { tasks, ...stage }] of stages.entries()) {
    const [from, to] = tasks.reduce(
      ([first, last], task) => [Math.min(first, task.from), Math.max(last, task.to)],
      [Infinity, 0],
    );
    if (from > until) continue;
    update.stages.push({
      ...{
        id,
        attempt: 0,
        name: 'stage',
        taskCount: tasks.length,
        failedTasks: 0,
        killedTasks: 0,
        startMs: ms(from),
      },
      ...(to <= until ? { status: 'succeeded', endMs: ms(to) } : { status: 'running' }),
      ...{ succeededTasks: tasks.filter((task) => task.to <= until).length, ...stage },
    });
    for (const [partitionIndex, task] of tasks.entries()) {
      if (task.from > until) continue;
      update.tasks.push({
        ...{
          taskId: update.tasks.length,
          stageId: id,
          stageAttempt: 0,
          partitionIndex,
          attempt: 0,
          speculative: false,
        },
        ...{ executorId: `${task.host}-0`, launchMs: ms(task.from), locality: 'PROCESS_LOCAL', ...task },
        ...(task.to <= until
          ? { status: 'succeeded', durationMs: (task.to - task.from) * 1000 }
          : { status: 'running' }),
      });
    }
  }
  const run = createRun(header);
  applyUpdate(run, update);
  return { run, nodeOfExecutor };
}

export const findingsOf = (plan: Plan) => diagnose(construct(plan)).findings;
export const idsOf = (plan: Plan) => findingsOf(plan).map(({ id }) => id);
