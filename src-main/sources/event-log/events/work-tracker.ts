import { highestBy } from '../../../model/base/statistics';
import { counted, formatList } from '../../../model/base/units';
import { lastSeenAt, stageKey, type Gap, type Job, type Stage } from '../../../model/run/run';
import type { Task } from '../../../model/run/task';
import type { StageOutline } from './schemas';
import { createChanges, type LogContext, type Tracker } from './tracker';

type Total =
  'runMs' | 'inputBytes' | 'outputBytes' | 'shuffleReadBytes' | 'shuffleWriteBytes' | 'diskSpilledBytes';
type CountedStage = Stage & Record<Total, number>;

export interface WorkTracker extends Tracker {
  /** As of the last flush. Undefined while the task's stage runs. */
  stageEndMs(task: Task): number | undefined;
}

function newStage(id: number, attempt: number): CountedStage {
  return {
    ...{ id, attempt, name: '', status: 'pending', taskCount: 0 },
    ...{ succeededTasks: 0, failedTasks: 0, killedTasks: 0 },
    ...{
      runMs: 0,
      inputBytes: 0,
      outputBytes: 0,
      shuffleReadBytes: 0,
      shuffleWriteBytes: 0,
      diskSpilledBytes: 0,
    },
  };
}

function count(stage: CountedStage, task: Task, reason: string): void {
  if (reason === 'Success') stage.succeededTasks++;
  else if (reason === 'TaskKilled' || reason === 'TaskCommitDenied') stage.killedTasks++;
  else stage.failedTasks++;
  if (reason === 'Resubmitted') stage.resubmittedTasks = (stage.resubmittedTasks ?? 0) + 1;
  stage.runMs += task.runMs ?? 0;
  stage.inputBytes += task.inputBytes ?? 0;
  stage.outputBytes += task.outputBytes ?? 0;
  stage.shuffleReadBytes += (task.shuffleLocalBytes ?? 0) + (task.shuffleRemoteBytes ?? 0);
  stage.shuffleWriteBytes += task.shuffleWriteBytes ?? 0;
  stage.diskSpilledBytes += task.diskSpilledBytes ?? 0;
}

/** Jobs and stage attempts. Any of their events may be missing, since Spark drops events when its queue is full. */
export function trackWork(log: LogContext): WorkTracker {
  const jobs = createChanges<number, Job>();
  const stages = createChanges<string, CountedStage>();

  const lastTaskMs = new Map<Stage, number>();
  const closedMs = new Map<Stage, number>();
  let jobsWithoutStart = 0;
  let latest: CountedStage | undefined;

  function stageAt(id: number, attempt: number): CountedStage {
    const key = stageKey(id, attempt);
    return stages.edit(key) ?? stages.put(key, newStage(id, attempt));
  }

  function outlined(info: StageOutline): CountedStage {
    const stage = stageAt(info['Stage ID'], info['Stage Attempt ID']);
    stage.name = info['Stage Name'];
    stage.taskCount = info['Number of Tasks'];
    stage.parentIds = info['Parent IDs'];
    stage.lastRddId ??= highestBy(info['RDD Info'] ?? [], (rdd) => rdd['RDD ID'])?.['RDD ID'];
    return stage;
  }

  /** A stage that shows signs of running has started, whether or not the log says when. */
  function noteRunning(stage: Stage, byMs: number): void {
    if (stage.status === 'pending' || stage.status === 'skipped') {
      stage.status = 'running';
      stage.submissionLogged ??= false;
    }
    stage.startMs = Math.min(stage.startMs ?? byMs, byMs);
  }

  function stageOfTask({ stageId, stageAttempt, launchMs, partitionIndex }: Task): CountedStage {
    if (latest?.id !== stageId || latest.attempt !== stageAttempt) latest = stageAt(stageId, stageAttempt);
    if (latest.startMs === undefined || latest.submissionLogged === false) noteRunning(latest, launchMs);
    latest.taskCount = Math.max(latest.taskCount, partitionIndex + 1);
    return latest;
  }

  /** A stage that lacks its end lasted until its last task or its last job, if those are known to be over. */
  function closeStages(closedAtMs: number): void {
    const jobsEndMs = new Map<number, number>();
    for (const { stageIds, endMs = closedAtMs } of jobs.all.values())
      for (const id of stageIds) jobsEndMs.set(id, Math.max(endMs, jobsEndMs.get(id) ?? 0));
    for (const stage of stages.all.values()) {
      if (stage.status !== 'running') continue;
      const tasksEndMs = stage.succeededTasks >= stage.taskCount ? lastTaskMs.get(stage) : undefined;
      closedMs.set(stage, tasksEndMs ?? jobsEndMs.get(stage.id) ?? closedAtMs);
    }
  }

  return {
    on: {
      JobStart(event) {
        const infos = event['Stage Infos'];
        const name = highestBy(infos, (info) => info['Stage ID'])?.['Stage Name'] ?? '';
        const startMs = log.saw(event['Submission Time']);
        const id = event['Job ID'];
        jobs.put(id, { id, name, status: 'running', stageIds: event['Stage IDs'], startMs });

        for (const info of infos)
          if (!stages.all.has(stageKey(info['Stage ID'], info['Stage Attempt ID']))) outlined(info);
      },
      JobEnd(event) {
        const job = jobs.edit(event['Job ID']);
        const endMs = log.saw(event['Completion Time']);
        if (!job) {
          jobsWithoutStart++;
          return;
        }
        job.status = event['Job Result'].Result === 'JobSucceeded' ? 'succeeded' : 'failed';
        job.endMs = endMs && Math.max(endMs, job.startMs ?? 0);
        for (const id of job.stageIds) {
          if (stages.all.get(stageKey(id, 0))?.status === 'pending') stageAt(id, 0).status = 'skipped';
        }
      },
      StageSubmitted({ 'Stage Info': info, Properties: properties }) {
        const stage = outlined(info);
        stage.description = properties?.['spark.job.description'];
        const rdds = info['RDD Info']?.sort((a, b) => a['RDD ID'] - b['RDD ID']);
        stage.rddIds = rdds?.map((rdd) => rdd['RDD ID']);
        if (properties?.['spark.sql.execution.id'] === undefined) {
          const names = rdds?.flatMap((rdd) => rdd.Scope ?? []);
          stage.operations = names?.filter((name, index) => name !== names[index - 1]);
        }
        stage.startMs = log.saw(info['Submission Time']) ?? stage.startMs;
        if (stage.endMs === undefined) stage.status = 'running';
        stage.submissionLogged = true;
      },
      StageCompleted({ 'Stage Info': info }) {
        const stage = outlined(info);
        const endMs = log.saw(info['Completion Time']) ?? log.lastMs;
        stage.startMs = log.saw(info['Submission Time']) ?? stage.startMs;
        stage.submissionLogged ??= false;
        stage.failure = info['Failure Reason'];
        // Spark submits a stage that has nothing left to compute without a time, and then calls it skipped.
        stage.status =
          stage.failure !== undefined ? 'failed' : stage.startMs === undefined ? 'skipped' : 'succeeded';
        stage.endMs = Math.max(endMs, stage.startMs ?? 0);
      },
    },
    taskStarted: stageOfTask,
    taskEnded(task, reason) {
      const stage = stageOfTask(task);
      count(stage, task, reason);
      lastTaskMs.set(stage, task.launchMs + (task.durationMs ?? 0));
    },
    stageEndMs({ stageId, stageAttempt }) {
      const stage = stages.all.get(stageKey(stageId, stageAttempt));
      return stage && (stage.endMs ?? closedMs.get(stage));
    },
    flush(update, closedAtMs) {
      const isOpen =
        closedAtMs === undefined ? undefined : ({ status }: Job | Stage): boolean => status === 'running';
      const copyOf = <Work extends Job | Stage>(work: Work, lastSeenMs?: number): Work =>
        lastSeenMs === undefined ? { ...work } : lastSeenAt({ ...work }, lastSeenMs);
      if (closedAtMs !== undefined) closeStages(closedAtMs);
      update.jobs = jobs.take(isOpen).map((job) => copyOf(job, closedAtMs));
      update.stages = stages.take(isOpen).map((stage) => {
        const copy = copyOf(stage, closedMs.get(stage));
        if (copy.submissionLogged === (copy.startMs !== undefined && copy.status !== 'skipped'))
          delete copy.submissionLogged;
        return copy;
      });
      latest = undefined;
    },
    gaps(): Gap[] {
      const unsubmitted = [...stages.all.values()].filter((stage) => stage.submissionLogged === false).length;
      const parts = [
        ...(jobsWithoutStart > 0 ? [counted(jobsWithoutStart, 'job')] : []),
        ...(unsubmitted > 0 ? [counted(unsubmitted, 'stage')] : []),
      ];
      if (parts.length === 0) return [];
      const message = `The log lacks the start of ${formatList(parts)}, as when Spark's event queue was full or a part of the log is missing. The counts of jobs and stages leave those out; their tasks count.`;
      return [{ kind: 'missing-starts', message }];
    },
  };
}
