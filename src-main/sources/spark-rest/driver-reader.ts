import { narrowOffset, offsetMs, type OffsetBounds } from '../../model/clock-offset';
import { emptyUpdate, type App, type RunHeader, type RunUpdate } from '../../model/run';
import { SparkError, type SparkApi } from './api';
import { createExecutorFollower } from './executor-follower';
import { createJobFollower } from './job-follower';
import type { Poll } from './poll';
import { appResponse, appsResponse, environmentResponse } from './responses';
import { createSqlFollower } from './sql-follower';
import { createStageFollower } from './stage-follower';

/** A long first reading is handed on in parts, so that memory and each transaction stay small. */
const TASKS_AN_UPDATE = 2000;

/** The one application that a driver's UI serves. */
export async function findApp(api: SparkApi): Promise<App> {
  const apps = await api.get('/applications?limit=2', appsResponse);
  if (!apps) {
    throw new SparkError(
      'unavailable',
      `${api.root} is not a Spark UI: it has no /api/v1/applications. A driver's UI is usually on port 4040.`,
    );
  }
  const [first] = apps;
  if (!first)
    throw new SparkError(
      'starting',
      `Spark at ${api.root} lists no application. If it is starting, try again in a moment.`,
    );
  if (apps.length > 1 || first.completed) {
    throw new SparkError(
      'unavailable',
      `${api.root} is a History Server. Stokehold follows a running application: give its driver's UI, usually http://HOST:4040.`,
    );
  }
  return first.app;
}

/**
 * Returns a function that reads what has changed since its last call, and hands that to `onUpdate`.
 * It keeps its place through a SparkError, but not through a failure of `onUpdate`.
 */
export function createDriverReader(
  api: SparkApi,
  known: RunHeader,
  onUpdate: (update: RunUpdate) => void,
): () => Promise<void> {
  const { app } = known;
  const appPath = `/applications/${encodeURIComponent(app.id)}`;
  const attemptPath = app.attemptId ? `${appPath}/${encodeURIComponent(app.attemptId)}` : appPath;
  const executors = createExecutorFollower();
  const readJobs = createJobFollower();
  const readStages = createStageFollower();
  const readSql = createSqlFollower();
  let update = emptyUpdate(known);
  let bounds: OffsetBounds | undefined;
  let hasSettings = false;

  const gone = (): SparkError =>
    new SparkError('gone', `${api.root} no longer serves application ${app.id}.`);

  function handOn(header: RunHeader): void {
    const ready = { ...update, header };
    update = emptyUpdate(header);
    onUpdate(ready);
  }

  const poll: Poll = {
    get: (path, schema) => api.get(attemptPath + path, schema),
    async list(path, schema) {
      const items = await poll.get(path, schema);
      if (!items) throw gone();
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

  async function readClock(): Promise<Pick<RunHeader, 'observedMs' | 'clockOffsetMs'>> {
    const askedMs = Date.now();
    const answer = await api.get(appPath, appResponse);
    if (answer?.app.startMs !== app.startMs) throw gone();
    const atMs = Date.now();
    // Spark 2 does not tell its time, so the Date header stands in, and successive passes narrow its second down.
    const [driverMs, slackMs] = answer.nowMs === undefined ? [api.serverSecondMs(), 1000] : [answer.nowMs, 1];
    if (Number.isNaN(driverMs)) return { observedMs: atMs, clockOffsetMs: 0 };
    bounds = narrowOffset(bounds, { lowMs: askedMs - driverMs - slackMs, highMs: atMs - driverMs + 1, atMs });
    return { observedMs: answer.nowMs ?? atMs - offsetMs(bounds), clockOffsetMs: offsetMs(bounds) };
  }

  return async () => {
    const clock = await readClock();
    if (!hasSettings) {
      const settings = await poll.get('/environment', environmentResponse);
      hasSettings = settings !== undefined;
      update.settings = settings;
    }
    try {
      await readStages(poll, await readJobs(poll, await executors.read(poll)));
      await readSql(poll);
    } catch (error) {
      // What was read before the driver went is the last that will ever be known.
      if (error instanceof SparkError) handOn({ ...update.header, ...clock });
      throw error;
    }
    handOn({ ...update.header, ...clock, state: 'live' });
    poll.previousMs = clock.observedMs;
  };
}
