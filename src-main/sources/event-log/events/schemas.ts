import { z } from 'zod';
import { keptText } from '../../../model/run/redaction';

/** The fields that are read from each event. Whatever some version from 1.0 on lacks is optional. */

/** 1 January 2200. */
const LATEST_MS = 7_258_118_400_000;

/** Spark writes 0 or -1 for a time that it does not have. */
export function timeOf(value: unknown): number | undefined {
  return typeof value === 'number' && Number.isInteger(value) && value > 0 && value < LATEST_MS
    ? value
    : undefined;
}

const time = z.unknown().transform(timeOf).optional();
const count = z.int().min(0);
const amount = z.number().min(0);
const label = z.string().transform(keptText.label);
const optional = <Value>(schema: z.ZodType<Value>): z.ZodOptional<z.ZodType<Value | undefined>> =>
  schema.optional().catch(undefined).optional();

const storageLevel = z.object({
  'Use Disk': z.boolean(),
  'Use Memory': z.boolean(),
  'Use Off Heap': optional(z.boolean()),
  Deserialized: z.boolean(),
  Replication: count,
});
export type StorageLevel = z.infer<typeof storageLevel>;

const stageOutline = z.object({
  'Stage ID': count,
  'Stage Attempt ID': count.default(0),
  'Stage Name': label.default(''),
  'Number of Tasks': count,
  'Parent IDs': optional(z.array(count)),
  'Submission Time': time,
  'RDD Info': optional(z.array(z.object({ 'RDD ID': count }))),
});
export type StageOutline = z.infer<typeof stageOutline>;

const properties = optional(
  z.object({
    'spark.job.description': optional(label),
    'spark.sql.execution.id': optional(z.string().regex(/^\d+$/).transform(Number)),
  }),
);
/** An RDD's scope is JSON within a string, and its first name is that of the operation that made the RDD. */
const scopeName = optional(z.string().transform((scope) => /"name":"(\w{1,60})"/.exec(scope)?.[1]));
const blockManager = z.object({ 'Executor ID': z.string(), Host: z.string() });
const plan = {
  executionId: count,
  physicalPlanDescription: optional(z.string()),
  sparkPlanInfo: z.unknown().optional(),
};
const version = z.object({ 'Spark Version': label });

export const SCHEMAS = {
  LogStart: version,
  DBCEventLoggingListenerMetadata: version,
  ApplicationStart: z.object({
    'App ID': optional(label),
    'App Attempt ID': optional(label),
    'App Name': label.default(''),
    User: optional(label),
    Timestamp: time,
  }),
  ApplicationEnd: z.object({ Timestamp: time }),
  EnvironmentUpdate: z.object({ 'Spark Properties': z.record(z.string(), z.unknown()) }),
  ResourceProfileAdded: z.object({
    'Resource Profile Id': count,
    'Task Resource Requests': z.object({ cpus: optional(z.object({ Amount: z.number().positive() })) }),
  }),
  ExecutorAdded: z.object({
    Timestamp: time,
    'Executor ID': z.string(),
    'Executor Info': z.object({
      Host: z.string(),
      'Total Cores': count,
      'Resource Profile Id': optional(count),
    }),
  }),
  ExecutorRemoved: z.object({
    Timestamp: time,
    'Executor ID': z.string(),
    'Removed Reason': optional(label),
  }),
  BlockManagerAdded: z.object({
    Timestamp: time,
    'Block Manager ID': blockManager,
    'Maximum Memory': optional(amount),
  }),
  StageExecutorMetrics: z.object({ 'Executor ID': z.string(), 'Executor Metrics': z.unknown().optional() }),
  BlockUpdated: z.object({
    'Block Updated Info': z.object({
      'Block Manager ID': blockManager,
      'Block ID': z.string(),
      'Storage Level': storageLevel,
      'Memory Size': amount,
      'Disk Size': amount,
    }),
  }),
  JobStart: z.object({
    'Job ID': count,
    'Submission Time': time,
    'Stage IDs': z.array(count),
    'Stage Infos': z.array(stageOutline).default([]),
    Properties: properties,
  }),
  JobEnd: z.object({
    'Job ID': count,
    'Completion Time': time,
    'Job Result': z.object({ Result: z.string() }),
  }),
  StageSubmitted: z.object({
    'Stage Info': stageOutline.extend({
      'RDD Info': optional(
        z.array(
          z.object({
            'RDD ID': count,
            Name: z.string(),
            Scope: scopeName,
            'Storage Level': storageLevel,
            'Number of Partitions': count,
          }),
        ),
      ),
    }),
    Properties: properties,
  }),
  StageCompleted: z.object({
    'Stage Info': stageOutline.extend({
      'Completion Time': time,
      'Failure Reason': optional(z.string().transform(keptText.stageFailure)),
      Accumulables: optional(z.array(z.object({ ID: z.number(), Value: z.unknown().optional() }))),
    }),
  }),
  SQLExecutionStart: z.object({
    ...plan,
    description: optional(label),
    time,
    modifiedConfigs: optional(z.record(z.string(), z.string())),
  }),
  SQLAdaptiveExecutionUpdate: z.object(plan),
  SQLExecutionEnd: z.object({ executionId: count, time, errorMessage: optional(z.string()) }),
  DriverAccumUpdates: z.object({
    executionId: count,
    accumUpdates: z.array(z.tuple([z.number(), z.number()])),
  }),
};

export type Events = { [Kind in keyof typeof SCHEMAS]: z.infer<(typeof SCHEMAS)[Kind]> };

/** What one part of a run does with the events that concern it. */
export type Handlers = { [Kind in keyof Events]?: (event: Events[Kind]) => void };
