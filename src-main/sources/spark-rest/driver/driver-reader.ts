import { narrowOffset, offsetMs, type OffsetBounds } from '../../../model/nodes/clock-offset';
import { emptyUpdate, type App, type RunHeader, type RunUpdate } from '../../../model/run/run';
import type { SparkApi } from '../api';
import {
  allAttemptsResponse,
  applicationPath,
  attemptsResponse,
  isDriverListing,
  type Attempt,
} from '../attempts';
import { SparkError } from '../http/spark-error';
import { environmentResponse } from '../responses';
import { createExecutorFollower } from './executor-follower';
import { createJobFollower } from './job-follower';
import type { Poll } from './poll';
import { createSqlFollower } from './sql-follower';
import { createStageFollower } from './stage-follower';

/** A long first reading is handed on in parts, so that memory and each transaction stay small. */
const TASKS_AN_UPDATE = 2000;

/** The one application that a driver's UI serves. */
export async function findApp(api: SparkApi): Promise<App> {
  const attempts = await api.get('/applications?limit=2', allAttemptsResponse);
  if (!attempts) {
    throw new SparkError(
      'unexpected',
      `${api.root} is not a Spark UI: it has no /api/v1/applications. A driver's UI is usually on port 4040.`,
    );
  }
  const [first] = attempts;
  if (!first || !isDriverListing(attempts)) {
    throw new SparkError(
      'unexpected',
      `${api.root} is a History Server, not a running application's driver. A driver's UI is usually on port 4040.`,
    );
  }
  return first.app;
}

/**
 * Returns a function that reads what has changed since its last call, and hands that to `onUpdate`.
 * An attempt that has completed, as a History Server's have, is read whole and `ended` by the first call.
 * It keeps its place through a SparkError, but not through a failure of `onUpdate`.
 */
export function createDriverReader(
  api: SparkApi,
  known: RunHeader,
  onUpdate: (update: RunUpdate) => void,
): () => Promise<void> {
  const { app } = known;
  let attemptPath = '';
  const executors = createExecutorFollower();
  const readJobs = createJobFollower();
  const readStages = createStageFollower();
  const readSql = createSqlFollower();
  let update = emptyUpdate(known);
  let bounds: OffsetBounds | undefined;
  let hasSettings = false;

  const gone = (): SparkError =>
    new SparkError('gone', `${api.root} no longer serves application ${app.id}.`);
  // A gateway answers 404 too, while its routes are being reloaded.
  const notFound = (): SparkError =>
    api.isDirect()
      ? gone()
      : new SparkError('unavailable', `${api.root} does not find application ${app.id} (HTTP 404).`);

  function handOn(header: RunHeader): void {
    const ready = { ...update, header };
    update = emptyUpdate(header);
    onUpdate(ready);
  }

  const poll: Poll = {
    get: (path, schema) => api.get(attemptPath + path, schema),
    async list(path, schema) {
      const items = await poll.get(path, schema);
      if (!items) throw notFound();
      return items;
    },
    put(kind, entities) {
      for (const entity of entities) (update[kind] as unknown[]).push(entity);
    },
    putTasks(tasks) {
      for (const task of tasks) executors.noteUsed(task.executorId);
      update.tasks.push(...tasks);
      if (update.tasks.length >= TASKS_AN_UPDATE) handOn(update.header);
    },
    previousMs: known.observedMs,
  };

  /** A driver lists no attempt id even where its event log has one, so attempts are told apart by their start. */
  async function findAttempt(): Promise<Attempt> {
    const attempts = await api.get(applicationPath(app.id), attemptsResponse);
    if (!attempts) {
      const listed = await api.get('/applications?limit=2', allAttemptsResponse);
      throw listed?.every((other) => other.app.id !== app.id) ? gone() : notFound();
    }
    const attempt = attempts.find((one) => one.app.startMs === app.startMs);
    if (!attempt) throw gone();
    return attempt;
  }

  function clockOf(answer: Attempt, askedMs: number): Pick<RunHeader, 'observedMs' | 'clockOffsetMs'> {
    // A History Server's times are in the past, and say nothing of the driver's clock.
    if (!isDriverListing([answer]))
      return {
        observedMs: answer.nowMs ?? answer.updatedMs ?? app.startMs,
        clockOffsetMs: known.clockOffsetMs,
      };
    const atMs = Date.now();
    // Spark 2 does not tell its time, so the Date header stands in, and successive passes narrow its second down.
    const [driverMs, slackMs] = answer.nowMs === undefined ? [api.serverSecondMs(), 1000] : [answer.nowMs, 1];
    if (Number.isNaN(driverMs)) return { observedMs: atMs, clockOffsetMs: 0 };
    bounds = narrowOffset(bounds, { lowMs: askedMs - driverMs - slackMs, highMs: atMs - driverMs + 1, atMs });
    return { observedMs: answer.nowMs ?? atMs - offsetMs(bounds), clockOffsetMs: offsetMs(bounds) };
  }

  return async () => {
    const askedMs = Date.now();
    const attempt = await findAttempt();
    const clock = clockOf(attempt, askedMs);
    attemptPath = applicationPath(app.id, attempt.app.attemptId);
    if (!hasSettings) {
      const settings = await poll.get('/environment', environmentResponse);
      hasSettings = settings !== undefined;
      update.settings = settings;
    }
    try {
      const jobs = await readJobs(poll, await executors.read(poll));
      await readStages(poll, jobs);
      if (!jobs.isSteady) await readSql(poll);
    } catch (error) {
      // What was read before the driver went is the last that will ever be known.
      if (error instanceof SparkError) handOn({ ...update.header, ...clock });
      throw error;
    }
    handOn({ ...update.header, ...clock, state: attempt.completed ? 'ended' : 'live' });
    poll.previousMs = clock.observedMs;
  };
}
