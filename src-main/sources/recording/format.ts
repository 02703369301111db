import { z } from 'zod';
import type { NodeSample } from '../../model/nodes/node';
import type { CachedRdd, Executor, Job, SqlExecution, Stage } from '../../model/run/run';
import { LOCALITIES, STATUSES, TASK_KEYS, TASK_METRICS, type Task } from '../../model/run/task';
import { amount, inventory, SECTIONS, time } from '../agents/node-schemas';

/**
 * A recording is gzipped JSON lines: a heading, then records, then `{"type":"end"}`. docs/reference/formats.md describes it.
 * Fields and types of record may be added within a version, since readers pass over those they do not know.
 */
export const FORMAT = 'stokehold-recording';
export const VERSION = 1;

const count = z.int().min(0);
const status = z.enum(STATUSES);
const span = { startMs: time.optional(), endMs: time.optional() };
const shapeOf = <Key extends string, Schema>(keys: readonly Key[], schema: Schema): Record<Key, Schema> =>
  Object.fromEntries(keys.map((key) => [key, schema])) as Record<Key, Schema>;

export const stamp = z.object({ format: z.literal(FORMAT), version: count });

export const heading = stamp.extend({
  app: z.object({
    id: z.string(),
    attemptId: z.string().optional(),
    name: z.string(),
    sparkVersion: z.string().optional(),
    user: z.string().optional(),
    startMs: time,
  }),
  observedMs: time,
  clockOffsetMs: z.number(),
  logged: z.boolean().optional(),
  gaps: z.array(z.object({ kind: z.string(), message: z.string() })),
});

const job: z.ZodType<Job> = z.object({
  id: count,
  name: z.string(),
  status,
  stageIds: z.array(count),
  ...span,
});

const stage: z.ZodType<Stage> = z.object({
  ...shapeOf(['id', 'attempt', 'taskCount', 'succeededTasks', 'failedTasks', 'killedTasks'], count),
  name: z.string(),
  description: z.string().optional(),
  status: z.enum([...STATUSES, 'pending', 'skipped']),
  resubmittedTasks: count.optional(),
  parentIds: z.array(count).optional(),
  rddIds: z.array(count).optional(),
  lastRddId: count.optional(),
  operations: z.array(z.string()).optional(),
  submissionLogged: z.boolean().optional(),
  failure: z.string().optional(),
  ...span,
  ...shapeOf(
    ['runMs', 'inputBytes', 'outputBytes', 'shuffleReadBytes', 'shuffleWriteBytes', 'diskSpilledBytes'],
    amount.optional(),
  ),
});

const executor: z.ZodType<Executor> = z.object({
  id: z.string(),
  host: z.string(),
  cores: count,
  slots: count,
  addedMs: time.optional(),
  removedMs: time.optional(),
  removeReason: z.string().optional(),
  ...shapeOf(['unifiedMemoryBytes', 'peakHeapBytes'], amount.optional()),
});

const sqlMetric = z.object({
  name: z.string(),
  total: amount.optional(),
  unit: z.enum(['count', 'bytes', 'ms']).optional(),
  value: z.string().optional(),
});

const sqlExecution: z.ZodType<SqlExecution> = z.object({
  id: count,
  description: z.string(),
  status,
  jobIds: z.array(count),
  ...span,
  plan: z.string().optional(),
  settings: z.record(z.string(), z.string()).optional(),
  nodes: z.array(z.object({ id: count, name: z.string(), metrics: z.array(sqlMetric) })).optional(),
  edges: z.array(z.object({ from: count, to: count })).optional(),
});

const cachedRdd: z.ZodType<CachedRdd> = z.object({
  id: count,
  name: z.string(),
  storageLevel: z.string(),
  partitions: count,
  ...shapeOf(['cachedPartitions', 'memoryBytes', 'diskBytes'], amount.optional()),
});

const task: z.ZodType<Task> = z.object({
  ...shapeOf(TASK_KEYS, count),
  ...shapeOf(TASK_METRICS, amount.optional()),
  executorId: z.string(),
  host: z.string(),
  status,
  speculative: z.boolean(),
  locality: z.enum(LOCALITIES).optional(),
  error: z.string().optional(),
});

/** Tasks are written by column, with null for what is unknown, which makes the file several times smaller. */
export type TaskColumns = Record<string, unknown[]>;

export function columnsOf(tasks: readonly Task[]): TaskColumns {
  const names = Object.keys(tasks[0] ?? {}) as (keyof Task)[];
  return Object.fromEntries(names.map((name) => [name, tasks.map((each) => each[name] ?? null)]));
}

function rowsOf(columns: TaskColumns): unknown[] {
  const entries = Object.entries(columns);
  return (columns.taskId ?? []).map((_id, index) => {
    const row: Record<string, unknown> = {};
    for (const [name, values] of entries) row[name] = values[index] ?? undefined;
    return row;
  });
}

const sample: z.ZodType<NodeSample> = z
  .object(SECTIONS)
  .partial()
  .extend({ timeMs: time, intervalMs: time.positive() });

export const record = z.discriminatedUnion('type', [
  z.object({ type: z.literal('settings'), settings: z.record(z.string(), z.string()) }),
  z.object({ type: z.literal('jobs'), items: z.array(job) }),
  z.object({ type: z.literal('stages'), items: z.array(stage) }),
  z.object({ type: z.literal('executors'), items: z.array(executor) }),
  z.object({ type: z.literal('sql'), items: z.array(sqlExecution) }),
  z.object({ type: z.literal('cachedRdds'), items: z.array(cachedRdd) }),
  z.object({
    type: z.literal('tasks'),
    columns: z.record(z.string(), z.array(z.unknown())).transform(rowsOf).pipe(z.array(task)),
  }),
  z.object({ type: z.literal('node'), inventory, executorIds: z.array(z.string()) }),
  z.object({ type: z.literal('samples'), host: z.string(), items: z.array(sample) }),
  z.object({ type: z.literal('end') }),
]);

export const RECORD_TYPES = new Set<unknown>(record.options.map(({ shape }) => shape.type.value));
