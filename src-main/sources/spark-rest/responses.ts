import { z } from 'zod';
import { highestBy } from '../../model/base/statistics';
import { keptText, redactSettings } from '../../model/run/redaction';
import type { App, CachedRdd, Executor, Job, SqlExecution, Stage } from '../../model/run/run';
import type { SparkSettings } from '../../model/run/spark-settings';
import { deriveTimes, LOCALITIES, type Status, type Task } from '../../model/run/task';
import { shownMetric } from './sql-metric';

/** Spark's JSON, checked and turned into the model. What old versions lack is optional. */

const NS_PER_MS = 1e6;

const date = z
  .string()
  .transform((text) => Date.parse(text.replace(/GMT$/, 'Z')))
  .pipe(z.number({ error: 'expected a date' }));
/** Spark writes -1, or less, for a metric that it does not have. */
const metric = z
  .number()
  .nullish()
  .transform((value) => (typeof value === 'number' && value >= 0 ? value : undefined));
const label = z.string().transform(keptText.label);

const STATUS_OF: Record<string, Status> = {
  RUNNING: 'running',
  ACTIVE: 'running',
  'GET RESULT': 'running',
  SUCCESS: 'succeeded',
  SUCCEEDED: 'succeeded',
  COMPLETE: 'succeeded',
  COMPLETED: 'succeeded',
  FAILED: 'failed',
  KILLED: 'killed',
};
const statusOf = (text: string): Status => STATUS_OF[text] ?? 'unknown';
const status = z.string().transform(statusOf);

export interface AppResponse {
  app: App;
  completed: boolean;
  /** The driver's time as it answered, or the application's end. Spark 2 gives neither while running. */
  nowMs?: number;
}

const attempt = z.object({
  attemptId: z.string().optional(),
  startTime: date,
  duration: metric,
  sparkUser: z.string().optional(),
  completed: z.boolean(),
  appSparkVersion: z.string().optional(),
});

export const appResponse: z.ZodType<AppResponse> = z
  .object({ id: z.string(), name: label, attempts: z.tuple([attempt], attempt) })
  .transform(({ id, name, attempts: [latest] }) => ({
    app: {
      id,
      attemptId: latest.attemptId,
      name,
      sparkVersion: latest.appSparkVersion || undefined,
      user: latest.sparkUser,
      startMs: latest.startTime,
    },
    completed: latest.completed,
    nowMs: latest.duration ? latest.startTime + latest.duration : undefined,
  }));

export interface JobResponse {
  job: Job;
  /** Changes whenever one of the job's stages starts or ends. */
  stageProgress: string;
  hasFailedStages: boolean;
}

export const jobResponse: z.ZodType<JobResponse> = z
  .object({
    jobId: z.number(),
    name: label,
    status,
    stageIds: z.array(z.number()),
    submissionTime: date.optional(),
    completionTime: date.optional(),
    numActiveStages: z.number(),
    numCompletedStages: z.number(),
    numFailedStages: z.number(),
  })
  .transform((job) => ({
    job: {
      id: job.jobId,
      name: job.name,
      status: job.status,
      stageIds: job.stageIds,
      startMs: job.submissionTime,
      endMs: job.completionTime,
    },
    stageProgress: [job.status, job.numActiveStages, job.numCompletedStages, job.numFailedStages].join(),
    hasFailedStages: job.numFailedStages > 0,
  }));

export const jobsResponse = z.array(jobResponse);

export const stagesResponse: z.ZodType<Stage[]> = z.array(
  z
    .object({
      stageId: z.number(),
      attemptId: z.number(),
      name: label,
      description: label.optional(),
      status: z.string(),
      numTasks: z.number(),
      numCompleteTasks: z.number(),
      numFailedTasks: z.number(),
      numKilledTasks: z.number().default(0),
      submissionTime: date.optional(),
      completionTime: date.optional(),
      rddIds: z.array(z.number()).optional(),
      failureReason: z.string().transform(keptText.stageFailure).optional(),
      executorRunTime: metric,
      inputBytes: metric,
      outputBytes: metric,
      shuffleReadBytes: metric,
      shuffleWriteBytes: metric,
      diskBytesSpilled: metric,
    })
    .transform((stage): Stage => ({
      id: stage.stageId,
      attempt: stage.attemptId,
      name: stage.name,
      description: stage.description,
      status:
        stage.status === 'PENDING'
          ? 'pending'
          : stage.status === 'SKIPPED'
            ? 'skipped'
            : statusOf(stage.status),
      taskCount: stage.numTasks,
      succeededTasks: stage.numCompleteTasks,
      failedTasks: stage.numFailedTasks,
      killedTasks: stage.numKilledTasks,
      startMs: stage.submissionTime,
      endMs: stage.completionTime,
      failure: stage.failureReason,
      rddIds: stage.submissionTime === undefined ? undefined : stage.rddIds?.sort((a, b) => a - b),
      lastRddId: highestBy(stage.rddIds ?? [], (id) => id),
      runMs: stage.executorRunTime,
      inputBytes: stage.inputBytes,
      outputBytes: stage.outputBytes,
      shuffleReadBytes: stage.shuffleReadBytes,
      shuffleWriteBytes: stage.shuffleWriteBytes,
      diskSpilledBytes: stage.diskBytesSpilled,
    })),
);

const nanoseconds = metric.transform((value) => value && value / NS_PER_MS);

const taskMetrics = z
  .object({
    executorRunTime: metric,
    executorCpuTime: nanoseconds,
    jvmGcTime: metric,
    executorDeserializeTime: metric,
    resultSerializationTime: metric,
    resultSize: metric,
    memoryBytesSpilled: metric,
    diskBytesSpilled: metric,
    peakExecutionMemory: metric,
    inputMetrics: z.object({ bytesRead: metric, recordsRead: metric }),
    outputMetrics: z.object({ bytesWritten: metric, recordsWritten: metric }),
    shuffleReadMetrics: z.object({
      fetchWaitTime: metric,
      localBytesRead: metric,
      remoteBytesRead: metric,
      recordsRead: metric,
    }),
    shuffleWriteMetrics: z.object({ bytesWritten: metric, recordsWritten: metric, writeTime: nanoseconds }),
  })
  .transform((metrics) => ({
    runMs: metrics.executorRunTime,
    cpuMs: metrics.executorCpuTime,
    gcMs: metrics.jvmGcTime,
    deserializeMs: metrics.executorDeserializeTime,
    resultSerializeMs: metrics.resultSerializationTime,
    resultBytes: metrics.resultSize,
    memorySpilledBytes: metrics.memoryBytesSpilled,
    diskSpilledBytes: metrics.diskBytesSpilled,
    peakExecutionBytes: metrics.peakExecutionMemory,
    inputBytes: metrics.inputMetrics.bytesRead,
    inputRecords: metrics.inputMetrics.recordsRead,
    outputBytes: metrics.outputMetrics.bytesWritten,
    outputRecords: metrics.outputMetrics.recordsWritten,
    fetchWaitMs: metrics.shuffleReadMetrics.fetchWaitTime,
    shuffleLocalBytes: metrics.shuffleReadMetrics.localBytesRead,
    shuffleRemoteBytes: metrics.shuffleReadMetrics.remoteBytesRead,
    shuffleReadRecords: metrics.shuffleReadMetrics.recordsRead,
    shuffleWriteBytes: metrics.shuffleWriteMetrics.bytesWritten,
    shuffleWriteRecords: metrics.shuffleWriteMetrics.recordsWritten,
    shuffleWriteMs: metrics.shuffleWriteMetrics.writeTime,
  }));

export type TaskResponse = Omit<Task, 'stageId' | 'stageAttempt'>;

export const tasksResponse: z.ZodType<TaskResponse[]> = z.array(
  z
    .object({
      taskId: z.number(),
      index: z.number(),
      attempt: z.number(),
      launchTime: date,
      resultFetchStart: date.optional(),
      duration: metric,
      executorId: z.string(),
      host: z.string(),
      status,
      taskLocality: z.string(),
      speculative: z.boolean(),
      errorMessage: z.string().transform(keptText.taskError).optional(),
      taskMetrics: taskMetrics.optional(),
    })
    .transform(({ taskMetrics: metrics, ...task }): TaskResponse => {
      // Spark leaves out a duration of zero.
      const tookNoTime = task.status === 'succeeded' && metrics?.runMs === 0;
      const durationMs =
        task.status === 'running' ? undefined : (task.duration ?? (tookNoTime ? 0 : undefined));
      const row: TaskResponse = {
        taskId: task.taskId,
        partitionIndex: task.index,
        attempt: task.attempt,
        launchMs: task.launchTime,
        durationMs,
        executorId: task.executorId,
        host: task.host,
        status: task.status,
        locality: LOCALITIES.find((locality) => locality === task.taskLocality),
        speculative: task.speculative,
        error: task.errorMessage,
        ...metrics,
      };
      deriveTimes(row, task.resultFetchStart);
      return row;
    }),
);

export interface ExecutorResponse {
  executor: Executor;
  tasksStarted: number;
  /** Changes when the executor caches or drops an RDD's block. */
  cacheState: string;
}

export const executorsResponse: z.ZodType<ExecutorResponse[]> = z.array(
  z
    .object({
      id: z.string(),
      hostPort: z.string().nullish(),
      totalCores: z.number(),
      maxTasks: z.number(),
      totalTasks: z.number(),
      rddBlocks: z.number(),
      diskUsed: z.number(),
      addTime: date.optional(),
      removeTime: date.optional(),
      removeReason: label.optional(),
      maxMemory: metric,
      peakMemoryMetrics: z.object({ JVMHeapMemory: metric }).optional(),
    })
    .transform((executor) => ({
      executor: {
        id: executor.id,
        host: (executor.hostPort ?? '').replace(/:\d+$/, '').replace(/^\[(.*)]$/, '$1'),
        cores: executor.totalCores,
        slots: executor.maxTasks,
        addedMs: executor.addTime,
        removedMs: executor.removeTime,
        removeReason: executor.removeReason,
        unifiedMemoryBytes: executor.maxMemory || undefined,
        // Zero means that no heartbeat has sampled it yet.
        peakHeapBytes: executor.peakMemoryMetrics?.JVMHeapMemory || undefined,
      },
      tasksStarted: executor.totalTasks,
      cacheState: `${executor.rddBlocks} ${executor.diskUsed}`,
    })),
);

/** Hadoop's and the JVM's properties are left behind: no rule reads them, and they hold the most secrets. */
export const environmentResponse: z.ZodType<SparkSettings> = z
  .object({ sparkProperties: z.array(z.tuple([z.string(), z.string()])) })
  .transform(({ sparkProperties }) => redactSettings(sparkProperties));

export const storageResponse: z.ZodType<CachedRdd[]> = z.array(
  z
    .object({
      id: z.number(),
      name: label,
      storageLevel: z.string(),
      numPartitions: z.number(),
      numCachedPartitions: z.number(),
      memoryUsed: z.number(),
      diskUsed: z.number(),
    })
    .transform((rdd) => ({
      id: rdd.id,
      name: rdd.name,
      storageLevel: rdd.storageLevel,
      partitions: rdd.numPartitions,
      cachedPartitions: rdd.numCachedPartitions,
      memoryBytes: rdd.memoryUsed,
      diskBytes: rdd.diskUsed,
    })),
);

const jobIds = z.array(z.number()).default([]);

export const sqlResponse: z.ZodType<SqlExecution> = z
  .object({
    id: z.number(),
    status,
    description: label.nullish(),
    planDescription: z.string().transform(keptText.plan).optional(),
    submissionTime: date,
    duration: metric,
    runningJobIds: jobIds,
    successJobIds: jobIds,
    failedJobIds: jobIds,
    nodes: z
      .array(
        z.object({
          nodeId: z.number(),
          nodeName: label,
          metrics: z.array(z.object({ name: z.string(), value: z.string() }).transform(shownMetric)),
        }),
      )
      .optional(),
    edges: z.array(z.object({ fromId: z.number(), toId: z.number() })).optional(),
  })
  .transform((execution) => ({
    id: execution.id,
    description: execution.description ?? '',
    status: execution.status,
    jobIds: [...execution.runningJobIds, ...execution.successJobIds, ...execution.failedJobIds].sort(
      (a, b) => a - b,
    ),
    startMs: execution.submissionTime,
    endMs: execution.status === 'running' ? undefined : execution.submissionTime + (execution.duration ?? 0),
    plan: execution.planDescription || undefined,
    nodes: execution.nodes
      ?.map(({ nodeId, nodeName, metrics }) => ({ id: nodeId, name: nodeName, metrics }))
      .sort((a, b) => a.id - b.id),
    edges: execution.edges?.map(({ fromId, toId }) => ({ from: fromId, to: toId })),
  }));

export const sqlListResponse = z.array(sqlResponse);
