import { cell, createTable, putRow, type Table } from '../base/table';

/** `unknown` was running when last seen: its end time or duration is a lower bound. */
export const STATUSES = ['running', 'succeeded', 'failed', 'killed', 'unknown'] as const;
export type Status = (typeof STATUSES)[number];

export const LOCALITIES = ['PROCESS_LOCAL', 'NODE_LOCAL', 'NO_PREF', 'RACK_LOCAL', 'ANY'] as const;

export const TASK_KEYS = [
  'taskId',
  'stageId',
  'stageAttempt',
  'partitionIndex',
  'attempt',
  'launchMs',
] as const;
export const TASK_METRICS = [
  'durationMs',
  'runMs',
  'cpuMs',
  'gcMs',
  'deserializeMs',
  'resultSerializeMs',
  'gettingResultMs',
  'schedulerDelayMs',
  'fetchWaitMs',
  'shuffleWriteMs',
  'inputBytes',
  'inputRecords',
  'outputBytes',
  'outputRecords',
  'shuffleLocalBytes',
  'shuffleRemoteBytes',
  'shuffleReadRecords',
  'shuffleWriteBytes',
  'shuffleWriteRecords',
  'memorySpilledBytes',
  'diskSpilledBytes',
  'peakExecutionBytes',
  'resultBytes',
] as const;

export const TASK_NUMBERS = [...TASK_KEYS, ...TASK_METRICS] as const;

export type Task = Record<(typeof TASK_KEYS)[number], number> &
  Partial<Record<(typeof TASK_METRICS)[number], number>> & {
    executorId: string;
    host: string;
    status: Status;
    speculative: boolean;
    locality?: (typeof LOCALITIES)[number];
    error?: string;
  };

export type TaskColumn = (typeof TASK_NUMBERS)[number] | 'executor' | 'status' | 'locality' | 'speculative';

/** `status` and `locality` index the lists above, and `executor` indexes `executorIds`. */
export interface TaskTable extends Table<TaskColumn> {
  executorIds: string[];
  executorIndex: Map<string, number>;
  /** One more than each task's row, in pages by id. A map with an entry for each takes many times the memory. */
  rowPages: Map<number, Int32Array>;
  /** By row, why a task failed or was killed. */
  errors: Map<number, string>;
}

export function hasEnded(status: Status): boolean {
  return status !== 'running' && status !== 'unknown';
}

/** Works out the two times of an ended task that Spark does not measure, as its UI does. */
export function deriveTimes(task: Omit<Task, 'stageId' | 'stageAttempt'>, resultFetchStartMs?: number): void {
  const { launchMs, durationMs, runMs, deserializeMs = 0, resultSerializeMs = 0 } = task;
  if (durationMs === undefined || runMs === undefined) return;
  task.gettingResultMs = resultFetchStartMs ? Math.max(0, launchMs + durationMs - resultFetchStartMs) : 0;
  task.schedulerDelayMs = Math.max(
    0,
    durationMs - runMs - deserializeMs - resultSerializeMs - task.gettingResultMs,
  );
}

export function taskLastSeenAt(task: Task, atMs: number): Task {
  if (task.status !== 'running') return task;
  return { ...task, status: 'unknown', durationMs: Math.max(0, atMs - task.launchMs) };
}

export function createTaskTable(): TaskTable {
  return {
    ...createTable<TaskColumn>([...TASK_NUMBERS, 'executor', 'status', 'locality', 'speculative']),
    executorIds: [],
    executorIndex: new Map(),
    rowPages: new Map(),
    errors: new Map(),
  };
}

export function executorNumber(table: TaskTable, executorId: string): number {
  const number = table.executorIndex.get(executorId) ?? table.executorIds.push(executorId) - 1;
  table.executorIndex.set(executorId, number);
  return number;
}

const IDS_A_PAGE = 256;

/** The task's row. A new task gets the next one, which the caller must make room for and fill. */
export function rowFor(table: TaskTable, taskId: number): number {
  const pageNumber = Math.floor(taskId / IDS_A_PAGE);
  let page = table.rowPages.get(pageNumber);
  if (!page) table.rowPages.set(pageNumber, (page = new Int32Array(IDS_A_PAGE)));
  return (page[taskId % IDS_A_PAGE] ||= ++table.length) - 1;
}

export function putTask(table: TaskTable, task: Task): void {
  const row = {
    ...task,
    executor: executorNumber(table, task.executorId),
    status: STATUSES.indexOf(task.status),
    locality: task.locality && LOCALITIES.indexOf(task.locality),
    speculative: Number(task.speculative),
  };
  const index = putRow(table, row, rowFor(table, task.taskId));
  if (task.error !== undefined) table.errors.set(index, task.error);
}

export function taskStatus(table: TaskTable, row: number): Status {
  return STATUSES[cell(table, 'status', row)] ?? 'unknown';
}

export function taskExecutorId(table: TaskTable, row: number): string {
  return table.executorIds[cell(table, 'executor', row)] ?? '';
}

const RUNNING = STATUSES.indexOf('running');

/** When the task ended, or `observedMs` if it still runs. */
export function taskEndMs(table: TaskTable, row: number, observedMs: number): number {
  const launchMs = table.columns.launchMs[row] ?? NaN;
  if (table.columns.status[row] === RUNNING) return Math.max(launchMs, observedMs);
  return launchMs + (table.columns.durationMs[row] || 0);
}
