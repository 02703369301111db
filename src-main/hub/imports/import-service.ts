import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../../model/base/errors';
import type { Given } from '../../sources/event-log/files/survey';
import type { Connection } from '../../sources/spark-rest/http/connection';
import type { ImportView } from './api-types';
import { downloadRun, findOnHistoryServer, type HistoryRun } from './history-run';
import { importAll } from './import-job';
import { createLogWatch } from './log-watch';
import { fillFromLocalLog, fillFromLog } from './own-log';
import { findInFiles } from './run-file';
import type { ImportTarget } from './tidy-run';

const PROGRESS_EVERY_MS = 150;
/** A History Server looks for new logs every ten seconds, unless it is set otherwise. */
const HISTORY_PAUSES_MS = [0, 12_000, 24_000, 84_000];

export type ImportRequest = { given: Given[] } | { history: HistoryRun };

export interface ImportEvents {
  onView: (view: ImportView) => void;
  onRun: (runId: number) => void;
  onProblem: (message: string) => void;
}

/** All the reading of files that a hub does. It runs in a thread of its own, with its own connection to the store. */
export interface ImportService {
  start(view: ImportView, request: ImportRequest): void;
  cancel(importId: number): void;
  /** Adds a followed run's event log to it: from this machine, or else from one of these History Servers. */
  fill(runId: number, historyServers: Connection[]): void;
  resume(runId: number): void;
  close(): Promise<void>;
}

export function createImportService(
  target: ImportTarget,
  decodeScript: string,
  { onView, onRun, onProblem }: ImportEvents,
): ImportService {
  const watch = createLogWatch({ target, decodeScript, onChange: onRun, onProblem });
  const jobs = new Map<string, { stopping: AbortController; done: Promise<void> }>();

  /** A job with the same key is stopped first. `work` does not reject. */
  function launch(key: string, work: (signal: AbortSignal) => Promise<void>): void {
    const earlier = jobs.get(key);
    earlier?.stopping.abort();
    const stopping = new AbortController();
    const done = Promise.resolve(earlier?.done)
      .then(() => work(stopping.signal))
      .finally(() => jobs.get(key)?.done === done && jobs.delete(key));
    jobs.set(key, { stopping, done });
  }

  async function runImport(view: ImportView, request: ImportRequest, signal: AbortSignal): Promise<void> {
    let toldMs = 0;
    const onProgress = (): void => {
      if (performance.now() - toldMs < PROGRESS_EVERY_MS) return;
      toldMs = performance.now();
      onView(view);
    };
    const onBytes = (bytes: number): void => {
      view.doneBytes = bytes;
      onProgress();
    };
    try {
      const found = await ('given' in request
        ? findInFiles(request.given, signal)
        : findOnHistoryServer(request.history, { signal, onBytes }));
      await importAll(found, view, watch, signal, onProgress);
      view.state = 'done';
    } catch (error) {
      view.state = signal.aborted ? 'cancelled' : 'failed';
      if (!signal.aborted)
        view.error =
          error instanceof InputError ? error.message : `${view.name} could not be read: ${messageOf(error)}`;
    }
    onView(view);
  }

  async function fillFromHistory(
    runId: number,
    connection: Connection,
    signal: AbortSignal,
  ): Promise<boolean> {
    const app = target.runs.get(runId)?.header.app;
    // Most servers do not have the run, or not yet.
    const download =
      app && (await downloadRun({ connection, appId: app.id }, { signal }).catch(() => undefined));
    return download ? fillFromLog(target, runId, [download.given], signal).finally(download.remove) : false;
  }

  async function runFill(runId: number, historyServers: Connection[], signal: AbortSignal): Promise<void> {
    if (await fillFromLocalLog(target, runId, signal)) return;
    if (historyServers.length === 0) return;
    for (const pauseMs of HISTORY_PAUSES_MS) {
      await sleep(pauseMs, undefined, { signal });
      for (const connection of historyServers) if (await fillFromHistory(runId, connection, signal)) return;
    }
  }

  return {
    start(view, request) {
      launch(`import ${view.id}`, (signal) => runImport(view, request, signal));
    },
    cancel(importId) {
      jobs.get(`import ${importId}`)?.stopping.abort();
    },
    fill(runId, historyServers) {
      launch(`fill ${runId}`, async (signal) => {
        await runFill(runId, historyServers, signal).catch((error: unknown) => {
          if (!signal.aborted)
            onProblem(`The event log of run ${runId} could not be added to it: ${messageOf(error)}`);
        });
        onRun(runId);
      });
    },
    resume: watch.resume.bind(watch),
    async close() {
      for (const { stopping } of jobs.values()) stopping.abort();
      await Promise.all(Array.from(jobs.values(), ({ done }) => done));
      await watch.close();
    },
  };
}
