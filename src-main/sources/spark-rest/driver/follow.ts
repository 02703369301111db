import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../model/base/errors';
import { counted, formatDuration } from '../../../model/base/units';
import { emptyUpdate, type App, type Gap, type RunHeader, type RunUpdate } from '../../../model/run/run';
import type { SparkApi } from '../api';
import { SparkError, troubleOf } from '../http/spark-error';
import { createDriverReader } from './driver-reader';

/** A directory locks an account whose wrong password is tried every second. */
const PASSES_AFTER_DENIAL = 60;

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
  /** Whether its cluster says that the application is over, which a gateway's errors cannot. */
  hasExited?: () => boolean;
}

export function newHeader(sourceUrl: string, app: App): RunHeader {
  return { app, state: 'loading', observedMs: app.startMs, clockOffsetMs: 0, sourceUrl, gaps: [] };
}

/** Asks again for as long as Spark says that it is starting up. */
export async function onceStarted<Answer>(ask: () => Promise<Answer>, waitMs = 60_000): Promise<Answer> {
  const deadlineMs = performance.now() + waitMs;
  for (;;) {
    try {
      return await ask();
    } catch (error) {
      if (troubleOf(error) !== 'starting' || performance.now() > deadlineMs) throw error;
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
  hasExited,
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
    const unseenMs = header.state === 'ended' ? 0 : Date.now() - header.clockOffsetMs - header.observedMs;
    save(emptyUpdate({ ...header, state: 'ended', gaps: missedEnd(open, unseenMs, 4 * pollMs + 2000) }));
  }

  /** Whether the run has ended. */
  function afterFailure(error: unknown): boolean {
    if (!(error instanceof SparkError)) read = undefined;
    failingSinceMs ??= performance.now();
    // A driver that is shutting down gives all manner of errors, so one failure alone says nothing.
    if (++failures < 2) return false;
    const gone = troubleOf(error) === 'gone' || hasExited?.();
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
    let passes = 1;
    try {
      await (read ??= startReading())();
      if (header.state === 'ended') {
        end();
        return;
      }
      [failures, failingSinceMs] = [0, undefined];
    } catch (error) {
      if (stopped() || afterFailure(error)) return;
      if (failures > 1 && troubleOf(error) === 'denied') passes = PASSES_AFTER_DENIAL;
    }
    // A driver that is slow to answer is left alone for at least as long as it took, within reason.
    const tookMs = performance.now() - beganMs;
    await sleep(Math.max(passes * pollMs - tookMs, Math.min(tookMs, 2 * pollMs)), undefined, {
      signal,
    }).catch(() => undefined);
  }
}
