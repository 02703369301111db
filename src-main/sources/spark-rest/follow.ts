import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../model/errors';
import { emptyUpdate, type App, type Gap, type RunHeader, type RunUpdate } from '../../model/run';
import { counted, formatDuration } from '../../model/units';
import { SparkError, type SparkApi } from './api';
import { createDriverReader, findApp } from './driver-reader';

export interface RunSink {
  apply(update: RunUpdate): number;
  closeOpenWork(id: number, atMs: number): { jobs: number; tasks: number };
}

export interface FollowOptions {
  api: SparkApi;
  sink: RunSink;
  /** The run's id in the sink, where `header` has been saved. */
  id: number;
  header: RunHeader;
  signal: AbortSignal;
  onChange?: () => void;
  pollMs?: number;
  /** How long a driver may stay silent, without its port closing, before the run is ended. */
  patienceMs?: number;
}

export function newHeader(sourceUrl: string, app: App): RunHeader {
  return { app, state: 'loading', observedMs: app.startMs, clockOffsetMs: 0, sourceUrl, gaps: [] };
}

/** As `findApp`, but waits for a driver that is starting up. */
export async function awaitApp(api: SparkApi, waitMs = 60_000): Promise<App> {
  const deadlineMs = performance.now() + waitMs;
  for (;;) {
    try {
      return await findApp(api);
    } catch (error) {
      if (!(error instanceof SparkError) || error.trouble !== 'starting' || performance.now() > deadlineMs)
        throw error;
    }
    await sleep(250);
  }
}

function missedEnd(open: { jobs: number; tasks: number }, unseenMs: number, normalMs: number): Gap[] {
  const missed = "The run's last moments were missed:";
  if (open.jobs + open.tasks > 0) {
    const work = `${counted(open.jobs, 'job')} and ${counted(open.tasks, 'task')}`;
    return [
      {
        kind: 'missed-end',
        message: `${missed} ${work} were still running when the driver last answered, and how they ended is not known.`,
      },
    ];
  }
  if (unseenMs <= normalMs) return [];
  return [
    {
      kind: 'missed-end',
      message: `${missed} the driver went away at some time in the ${formatDuration(unseenMs)} after it last answered, and may have run more jobs.`,
    },
  ];
}

/** Records a run until its driver is gone, or until `signal` stops it, which leaves the run open to be resumed. */
export async function followDriver({
  api,
  sink,
  id,
  signal,
  onChange,
  pollMs = 1000,
  patienceMs = 300_000,
  ...options
}: FollowOptions): Promise<void> {
  let header: RunHeader = options.header;
  let read: (() => Promise<void>) | undefined;
  let failingSinceMs: number | undefined;
  let failures = 0;

  function save(update: RunUpdate): void {
    sink.apply(update);
    header = update.header;
    onChange?.();
  }

  /** A fresh reading lists everything that Spark still holds; what it has dropped must not stay "running". */
  function startReading(): () => Promise<void> {
    let lastSeenMs: number | undefined = header.observedMs;
    return createDriverReader(api, { ...header, gaps: [] }, (update) => {
      if (lastSeenMs !== undefined) {
        sink.closeOpenWork(id, lastSeenMs);
        lastSeenMs = undefined;
      }
      save(update);
    });
  }

  function end(): void {
    const open = sink.closeOpenWork(id, header.observedMs);
    const unseenMs = Date.now() - header.clockOffsetMs - header.observedMs;
    save(emptyUpdate({ ...header, state: 'ended', gaps: missedEnd(open, unseenMs, 4 * pollMs + 2000) }));
  }

  /** Whether the run has ended. */
  function afterFailure(error: unknown): boolean {
    if (!(error instanceof SparkError)) read = undefined;
    failingSinceMs ??= performance.now();
    // A driver that is shutting down gives all manner of errors, so one failure alone says nothing.
    if (++failures < 2) return false;
    const gone = error instanceof SparkError && error.trouble === 'gone';
    if (gone || performance.now() - failingSinceMs > patienceMs) {
      end();
      return true;
    }
    save(
      emptyUpdate({
        ...header,
        state: 'stale',
        gaps: [{ kind: 'stale', message: `${messageOf(error)} Trying again.` }],
      }),
    );
    return false;
  }

  const stopped = (): boolean => signal.aborted;
  while (!stopped()) {
    const beganMs = performance.now();
    try {
      await (read ??= startReading())();
      [failures, failingSinceMs] = [0, undefined];
    } catch (error) {
      if (stopped() || afterFailure(error)) return;
    }
    // A driver that is slow to answer is left alone for at least as long as it took, within reason.
    const tookMs = performance.now() - beganMs;
    await sleep(Math.max(pollMs - tookMs, Math.min(tookMs, 2 * pollMs)), undefined, { signal }).catch(
      () => undefined,
    );
  }
}
