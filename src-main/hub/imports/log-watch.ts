import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../model/base/errors';
import { emptyUpdate, type Gap, type RunHeader } from '../../model/run/run';
import { lookAgain } from '../../sources/event-log/growth';
import { PATIENCE } from '../../sources/event-log/read-log';
import { findInFiles, type ImportOptions, type RunFile } from './run-file';
import type { ImportTarget } from './tidy-run';

/** A log that has gone quiet is let go, and only its size is looked at, this many polls apart. */
const POLLS_BETWEEN_LOOKS = 10;

export interface LogWatch {
  /** Resolves to the run's id once the file has been read as far as it goes. A log that grows is followed from then on. */
  open(file: RunFile, options: Pick<ImportOptions, 'onStored'> & { signal: AbortSignal }): Promise<number>;
  /** Takes up a run whose log was growing when the hub last stopped. */
  resume(runId: number): void;
  close(): Promise<void>;
}

export interface LogWatchParts {
  target: ImportTarget;
  onChange: (runId: number) => void;
  onProblem: (message: string) => void;
  decodeScript?: string;
  patience?: typeof PATIENCE;
}

export function createLogWatch({
  target,
  onChange,
  onProblem,
  decodeScript,
  patience = PATIENCE,
}: LogWatchParts): LogWatch {
  const { runs } = target;
  /** The one reader or watcher of each run. */
  const tasks = new Map<number, AbortController>();
  const underWay = new Set<Promise<void>>();
  let closed = false;

  function amend(runId: number, change: (header: RunHeader) => Partial<RunHeader>): void {
    const header = runs.get(runId)?.header;
    if (!header) return;
    const changed = { ...header, ...change(header) };
    if (JSON.stringify(changed) === JSON.stringify(header)) return;
    runs.apply(emptyUpdate(changed));
    onChange(runId);
  }

  function markStale(runId: number, message: string): void {
    const gap: Gap = { kind: 'stale', message: `${message} Trying again.` };
    amend(runId, ({ state, gaps }) =>
      state === 'ended'
        ? {}
        : { state: 'stale', gaps: [...gaps.filter(({ kind }) => kind !== 'stale'), gap] },
    );
  }

  function giveUp(runId: number, path: string): void {
    const gap: Gap = {
      kind: 'missed-end',
      message: `${path} went away before the application's end was read from it.`,
    };
    amend(runId, ({ state, observedMs, origin, gaps }) => {
      runs.closeOpenWork(runId, observedMs);
      const finalGaps = state === 'ended' ? gaps : [...gaps.filter(({ kind }) => kind !== 'stale'), gap];
      return { state: 'ended', origin: origin && { kind: origin.kind, name: origin.name }, gaps: finalGaps };
    });
  }

  async function noteMark(runId: number): Promise<void> {
    const path = runs.get(runId)?.header.origin?.growingPath;
    const growthMark = path === undefined ? undefined : (await lookAgain(path))?.mark;
    amend(runId, ({ origin }) => ({ origin: origin && { ...origin, growthMark } }));
  }

  /** Reads the log afresh whenever it has changed, until it is finished or has long been gone. */
  async function keepUp(runId: number, signal: AbortSignal): Promise<void> {
    const pause = (): Promise<unknown> => sleep(POLLS_BETWEEN_LOOKS * patience.pollMs, undefined, { signal });
    for (let seenMs = performance.now(); ; await pause()) {
      const { growingPath, growthMark } = runs.get(runId)?.header.origin ?? {};
      if (growingPath === undefined) return;
      const now = await lookAgain(growingPath);
      if (!now) {
        if (performance.now() - seenMs > patience.endedMs) giveUp(runId, growingPath);
        else markStale(runId, `${growingPath} is not there any more.`);
        continue;
      }
      try {
        if (now.mark !== growthMark) {
          const [file] = (await findInFiles([{ path: now.path }], signal)).files;
          const readId = await file?.importInto(target, {
            signal,
            patience,
            decodeScript,
            follow: true,
            onChange,
          });
          // Another application's log has taken its place.
          if (readId !== runId) giveUp(runId, growingPath);
          await noteMark(runId);
        }
      } catch (error) {
        signal.throwIfAborted();
        markStale(runId, messageOf(error));
      }
      seenMs = performance.now();
    }
  }

  function inBackground(work: Promise<void>, signal: AbortSignal): void {
    const settled = work
      .catch((error: unknown) => {
        if (!signal.aborted) onProblem(`An event log is no longer followed: ${messageOf(error)}`);
      })
      .finally(() => underWay.delete(settled));
    underWay.add(settled);
  }

  function takeOver(runId: number, stopping: AbortController): void {
    if (tasks.get(runId) !== stopping) tasks.get(runId)?.abort();
    tasks.set(runId, stopping);
    if (closed) stopping.abort();
  }

  return {
    open: (file, { onStored, signal: cancelling }) =>
      new Promise((resolve, reject) => {
        cancelling.throwIfAborted();
        const stopping = new AbortController();
        const { signal } = stopping;
        const cancel = stopping.abort.bind(stopping, undefined);
        cancelling.addEventListener('abort', cancel);
        let caughtUpId: number | undefined;
        const caughtUp = (runId: number): void => {
          cancelling.removeEventListener('abort', cancel);
          if (caughtUpId === undefined) takeOver(runId, stopping);
          caughtUpId = runId;
          onChange(runId);
          resolve(runId);
        };
        const follow = async (): Promise<void> => {
          try {
            const onEarlyStored = (bytes: number): unknown => caughtUpId ?? onStored?.(bytes);
            await noteMark(
              await file.importInto(target, {
                signal,
                patience,
                decodeScript,
                follow: true,
                onStored: onEarlyStored,
                onChange: caughtUp,
              }),
            );
          } catch (error) {
            cancelling.removeEventListener('abort', cancel);
            reject(error instanceof Error ? error : new Error(String(error)));
            if (caughtUpId !== undefined && !signal.aborted) markStale(caughtUpId, messageOf(error));
          }
          if (caughtUpId !== undefined && !signal.aborted) await keepUp(caughtUpId, signal);
        };
        inBackground(follow(), signal);
      }),
    resume(runId) {
      const stopping = new AbortController();
      takeOver(runId, stopping);
      inBackground(keepUp(runId, stopping.signal), stopping.signal);
    },
    async close() {
      closed = true;
      for (const stopping of tasks.values()) stopping.abort();
      await Promise.all(underWay);
    },
  };
}
