import type { SparkSettings } from './spark-settings';
import { createTaskTable, putTask, type Status, type Task, type TaskTable } from './task';

/** All times in a run are epoch milliseconds on its driver's clock, as Spark's own UI shows them. */

export interface App {
  id: string;
  attemptId?: string;
  name: string;
  sparkVersion?: string;
  user?: string;
  startMs: number;
}

export interface Job {
  id: number;
  name: string;
  status: Status;
  stageIds: number[];
  startMs?: number;
  endMs?: number;
}

/** One attempt of a stage. Its totals are Spark's own, and so include tasks that Spark has dropped. */
export interface Stage {
  id: number;
  attempt: number;
  name: string;
  description?: string;
  status: Status | 'pending' | 'skipped';
  taskCount: number;
  succeededTasks: number;
  failedTasks: number;
  killedTasks: number;
  startMs?: number;
  endMs?: number;
  failure?: string;
  runMs?: number;
  inputBytes?: number;
  outputBytes?: number;
  shuffleReadBytes?: number;
  shuffleWriteBytes?: number;
  diskSpilledBytes?: number;
}

export interface Executor {
  id: string;
  host: string;
  cores: number;
  /** Tasks it can run at once: none on a cluster's driver. */
  slots: number;
  addedMs?: number;
  removedMs?: number;
  removeReason?: string;
  /** Spark's pool for execution and storage, which is not the heap. */
  unifiedMemoryBytes?: number;
  peakHeapBytes?: number;
}

export interface SqlExecution {
  id: number;
  description: string;
  status: Status;
  jobIds: number[];
  startMs?: number;
  endMs?: number;
  plan?: string;
  nodes?: { id: number; name: string; metrics: { name: string; value: string }[] }[];
  edges?: { from: number; to: number }[];
}

/** The last state seen of a cached RDD, kept after it is unpersisted. */
export interface CachedRdd {
  id: number;
  name: string;
  storageLevel: string;
  partitions: number;
  cachedPartitions: number;
  memoryBytes: number;
  diskBytes: number;
}

/** Something that the run's data lacks. */
export interface Gap {
  kind: string;
  message: string;
}

export interface RunHeader {
  app: App;
  /** `loading` until first read whole; `stale` while the driver does not answer. */
  state: 'loading' | 'live' | 'stale' | 'ended';
  /** The last moment that the data describes. */
  observedMs: number;
  /** Add this to a time in the run to get the hub's time. */
  clockOffsetMs: number;
  sourceUrl?: string;
  gaps: Gap[];
}

export interface Entities {
  jobs: Job;
  stages: Stage;
  executors: Executor;
  sql: SqlExecution;
  cachedRdds: CachedRdd;
}

export const ENTITY_KINDS = ['jobs', 'stages', 'executors', 'sql', 'cachedRdds'] as const;

type Entity = Entities[keyof Entities];
type EntityMaps = { [Kind in keyof Entities]: Map<string, Entities[Kind]> };
export type EntityLists = { [Kind in keyof Entities]: Entities[Kind][] };

export interface Run extends RunHeader, EntityMaps {
  settings: SparkSettings;
  tasks: TaskTable;
}

/** What a source yields: new and changed parts of a run, each replacing the part with its key. */
export interface RunUpdate extends EntityLists {
  header: RunHeader;
  settings?: SparkSettings;
  tasks: Task[];
}

export function stageKey(id: number, attempt: number): string {
  return `${id}.${attempt}`;
}

export function entityKey(entity: Entity): string {
  return 'attempt' in entity ? stageKey(entity.id, entity.attempt) : String(entity.id);
}

export function emptyUpdate(header: RunHeader): RunUpdate {
  return { header, jobs: [], stages: [], executors: [], sql: [], cachedRdds: [], tasks: [] };
}

export function createRun(header: RunHeader): Run {
  return {
    ...header,
    jobs: new Map(),
    stages: new Map(),
    executors: new Map(),
    sql: new Map(),
    cachedRdds: new Map(),
    settings: {},
    tasks: createTaskTable(),
  };
}

function putEntities(known: Map<string, Entity>, entities: Entity[]): void {
  for (const entity of entities) known.set(entityKey(entity), entity);
}

export function applyUpdate(run: Run, update: RunUpdate): void {
  Object.assign(run, update.header);
  run.settings = update.settings ?? run.settings;
  for (const kind of ENTITY_KINDS) putEntities(run[kind], update[kind]);
  for (const task of update.tasks) putTask(run.tasks, task);
}

export function durationMs(run: RunHeader): number {
  return Math.max(0, run.observedMs - run.app.startMs);
}

export type StartedStage = Stage & { startMs: number };

/** Stage attempts that were submitted, in the order they began. */
export function startedStages(run: Run): StartedStage[] {
  return [...run.stages.values()]
    .filter((stage): stage is StartedStage => stage.startMs !== undefined && stage.status !== 'skipped')
    .sort((a, b) => a.startMs - b.startMs || a.id - b.id);
}

export function endedTaskCount(stage: Stage): number {
  return stage.succeededTasks + stage.failedTasks + stage.killedTasks;
}
