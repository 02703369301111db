import { emptyUpdate, lastSeenAt, type Gap, type RunHeader, type RunUpdate } from '../../../model/run/run';
import { taskLastSeenAt } from '../../../model/run/task';
import { withSparkApi, type SparkApi } from '../api';
import { createDriverReader } from '../driver/driver-reader';
import { newHeader } from '../driver/follow';
import type { Connection } from '../http/connection';
import { findAttempt } from './history';
import type { RunName } from './types';

/** A History Server replays the whole log before its first answer about a run. */
const REPLAY_TIMEOUT_MS = 15 * 60_000;
const INCOMPLETE: Gap = {
  kind: 'missed-end',
  message:
    "The History Server's log of this run has no end: the application is still running, or was killed.",
};

function latestTimeIn({ jobs, stages, tasks }: RunUpdate): number {
  return [
    ...[...jobs, ...stages].map(({ startMs = 0, endMs = 0 }) => Math.max(startMs, endMs)),
    ...tasks.map(({ launchMs, durationMs = 0 }) => launchMs + durationMs),
  ].reduce((latest, timeMs) => Math.max(latest, timeMs), 0);
}

/** The server calls work running, for ever, if the log does not hold its end. */
function closed(update: RunUpdate, atMs: number): RunUpdate {
  return {
    ...update,
    jobs: update.jobs.map((job) => lastSeenAt(job, atMs)),
    stages: update.stages.map((stage) => lastSeenAt(stage, atMs)),
    sql: update.sql.map((execution) => lastSeenAt(execution, atMs)),
    tasks: update.tasks.map((task) => taskLastSeenAt(task, atMs)),
  };
}

function addOpenWork(open: RunUpdate, update: RunUpdate): void {
  for (const kind of ['jobs', 'stages', 'sql', 'tasks'] as const)
    for (const work of update[kind]) if (work.status === 'running') (open[kind] as unknown[]).push(work);
}

async function read(api: SparkApi, run: RunName, onUpdate: (update: RunUpdate) => void): Promise<RunHeader> {
  const { app, completed, nowMs } = await findAttempt(api, run);
  const loading = newHeader(api.root, app);
  const open = emptyUpdate(loading);
  // An unfinished log's own date is that of its last copy, which may be years after the run.
  let latestMs = app.startMs;
  await createDriverReader(api, loading, (update) => {
    latestMs = Math.max(latestMs, latestTimeIn(update));
    addOpenWork(open, update);
    onUpdate({ ...update, header: loading });
  })();
  const header: RunHeader = {
    ...loading,
    state: 'ended',
    observedMs: nowMs ?? latestMs,
    gaps: completed ? [] : [INCOMPLETE],
  };
  onUpdate(closed({ ...open, header }, header.observedMs));
  return header;
}

/**
 * Reads a run through a History Server's API, which holds only the tasks that the server retains. Every update
 * but the last is `loading`. Resolves to the last one's header, or rejects with the reason of `signal`.
 */
export function readHistoryRun(
  connection: Connection,
  run: RunName,
  onUpdate: (update: RunUpdate) => void,
  { signal }: { signal?: AbortSignal } = {},
): Promise<RunHeader> {
  return withSparkApi(connection, (api) => read(api, run, onUpdate), {
    timeoutMs: REPLAY_TIMEOUT_MS,
    signal,
  }).catch((error: unknown) => {
    signal?.throwIfAborted();
    throw error;
  });
}
