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
  /** Of the failed, those that had succeeded and were lost with their executor. Each has one row, as a success. */
  resubmittedTasks?: number;
  /** Only an event log has them. */
  parentIds?: number[];
  /** The RDDs that it computes or reads from a cache, ascending. Absent until it is submitted. */
  rddIds?: number[];
  /** The RDD that it ends in, which a skipped stage shares with the stage whose output it stands for. */
  lastRddId?: number;
  /** The operations behind those, such as `map`, without repeats in a row. Only an event log has them, and not for SQL. */
  operations?: string[];
  /** Whether a log holds its submission, where its status suggests otherwise. */
  submissionLogged?: boolean;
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

export interface SqlMetric {
  name: string;
  /** Absent for an average. From a driver it is rounded as in Spark's UI. */
  total?: number;
  unit?: 'count' | 'bytes' | 'ms';
  /** As Spark's UI shows it, with the tasks' extremes. Only a driver has it. */
  value?: string;
}

export interface SqlExecution {
  id: number;
  description: string;
  status: Status;
  jobIds: number[];
  startMs?: number;
  endMs?: number;
  plan?: string;
  /** The `spark.sql` settings that code had changed on its session. Only an event log has them. */
  settings?: SparkSettings;
  nodes?: { id: number; name: string; metrics: SqlMetric[] }[];
  edges?: { from: number; to: number }[];
}

/** The last state seen of a cached RDD, kept after it is unpersisted. Most event logs lack the sizes. */
export interface CachedRdd {
  id: number;
  name: string;
  storageLevel: string;
  partitions: number;
  cachedPartitions?: number;
  memoryBytes?: number;
  diskBytes?: number;
}

/** Something that the run's data lacks. */
export interface Gap {
  kind: string;
  message: string;
}

/** What a run was read from, other than its driver. `history` is a History Server's API, where it withholds the log. */
export interface Origin {
  kind: 'event-log' | 'recording' | 'history';
  /** For people to read. */
  name: string;
  /** Where a log that may yet grow lies on the hub's machine. */
  growingPath?: string;
  /** How far that log had got when it was last read. */
  growthMark?: string;
}

export interface RunHeader {
  app: App;
  /** `loading` until first read whole; `stale` while the driver does not answer or its log does not grow. */
  state: 'loading' | 'live' | 'stale' | 'ended';
  /** The last moment that the data describes. */
  observedMs: number;
  /** Add this to a time in the run to get the hub's time. */
  clockOffsetMs: number;
  /** The driver's UI, if the run was followed there. */
  sourceUrl?: string;
  origin?: Origin;
  /** An event log has been read into it, so that Spark's limits on what its UI retains do not apply. */
  logged?: boolean;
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

export type Entity = Entities[keyof Entities];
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
  Object.assign(run, headerOf(update.header));
  run.settings = update.settings ?? run.settings;
  for (const kind of ENTITY_KINDS) putEntities(run[kind], update[kind]);
  for (const task of update.tasks) putTask(run.tasks, task);
}

export function headerOf(run: RunHeader): RunHeader {
  const { app, state, observedMs, clockOffsetMs, sourceUrl, origin, logged, gaps } = run;
  return { app, state, observedMs, clockOffsetMs, sourceUrl, origin, logged, gaps };
}

export type RunContents = EntityLists & { settings: SparkSettings };

/** All but the tasks, in order. */
export function contentsOf(run: Run): RunContents {
  return {
    jobs: [...run.jobs.values()].sort((a, b) => a.id - b.id),
    stages: [...run.stages.values()].sort((a, b) => a.id - b.id || a.attempt - b.attempt),
    executors: [...run.executors.values()],
    sql: [...run.sql.values()].sort((a, b) => a.id - b.id),
    cachedRdds: [...run.cachedRdds.values()],
    settings: run.settings,
  };
}

/** A job, stage or query as it is recorded once nothing more will be heard of it. */
export function lastSeenAt<Work extends Job | Stage | SqlExecution>(work: Work, atMs: number): Work {
  return work.status === 'running'
    ? { ...work, status: 'unknown', endMs: Math.max(atMs, work.startMs ?? 0) }
    : work;
}

export function durationMs(run: RunHeader): number {
  return Math.max(0, run.observedMs - run.app.startMs);
}

export type StartedStage = Stage & { startMs: number };

export function hasStarted(stage: Stage): stage is StartedStage {
  return stage.startMs !== undefined && stage.status !== 'skipped';
}

/** Stage attempts that were submitted, in the order they began. */
export function startedStages(run: Run): StartedStage[] {
  return [...run.stages.values()].filter(hasStarted).sort((a, b) => a.startMs - b.startMs || a.id - b.id);
}

export function endedTaskCount(stage: Stage): number {
  return stage.succeededTasks + stage.failedTasks + stage.killedTasks;
}

/** How many rows of tasks a stage has once all that ended are on record. */
export function endedRowCount(stage: Stage): number {
  return endedTaskCount(stage) - (stage.resubmittedTasks ?? 0);
}

/** `ID`, or `ID/ATTEMPT` as the History Server's addresses have it. */
export function attemptName({ id, attemptId }: Pick<App, 'id' | 'attemptId'>): string {
  return attemptId === undefined ? id : `${id}/${attemptId}`;
}

/** Safe on any file system and in a header, whatever the id holds. */
export function recordingFileName(app: App): string {
  return `${attemptName(app)
    .replace(/[^\w-]+/g, '_')
    .slice(0, 200)}.stokehold`;
}
