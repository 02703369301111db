import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../model/base/errors';
import type { Connection } from '../../sources/spark-rest/http/connection';
import { isUnderWay, type ImportView } from './api-types';
import type { ImportRequest, ImportService } from './import-service';
import { tidyRun, type ImportTarget } from './tidy-run';

const FINISHED_KEPT = 20;

export interface ToThread {
  method: keyof ImportService;
  args: unknown[];
}

export type FromThread = { view: ImportView } | { runId: number } | { problem: string };

export interface Imports {
  /** Returns the import's id at once. `onFinished` is called however it ends. */
  start(name: string, request: ImportRequest, onFinished?: (view: ImportView) => void): number;
  /** Newest first: those under way, and the last few that ended. */
  list(): ImportView[];
  cancel(id: number): void;
  fill(runId: number, historyServers: Connection[]): void;
  close(): Promise<void>;
}

export interface ImportsParts {
  script: string;
  databasePath: string;
  store: ImportTarget;
  onProgress: () => void;
  onRun: (runId: number) => void;
  onProblem: (message: string) => void;
}

/** Reads files in a thread, so that a large log holds up neither ingest nor the API. A dead thread is replaced. */
export function startImports({
  script,
  databasePath,
  store,
  onProgress,
  onRun,
  onProblem,
}: ImportsParts): Imports {
  const views = new Map<number, { view: ImportView; onFinished?: (view: ImportView) => void }>();
  let worker: Worker | undefined;
  let lastId = 0;
  let closed = false;

  function update(view: ImportView): void {
    const entry = views.get(view.id);
    if (!entry) return;
    entry.view = view;
    try {
      if (!isUnderWay(view)) entry.onFinished?.(view);
    } catch (error) {
      onProblem(`Opening ${view.name} could not be rounded off: ${messageOf(error)}`);
    }
    const finished = [...views.values()].filter((each) => !isUnderWay(each.view));
    for (const each of finished.slice(0, -FINISHED_KEPT)) views.delete(each.view.id);
    onProgress();
  }

  /** After a crash, of the hub or the thread: no half-read run may pass for a whole one. */
  function dropHalfRead(): void {
    for (const { id, header } of store.runs.list()) {
      if (header.state !== 'loading' || !header.origin) continue;
      tidyRun(store, id);
      onProblem(`Reading ${header.origin.name} was interrupted. Open it again.`);
    }
  }

  function startThread(): Worker {
    let cause = 'it was stopped';
    return new Worker(script, { workerData: databasePath })
      .on('message', (message: FromThread) => {
        if ('view' in message) update(message.view);
        else if ('runId' in message) onRun(message.runId);
        else onProblem(message.problem);
      })
      .on('error', (error) => (cause = error.message))
      .on('exit', () => {
        worker = undefined;
        if (closed) return;
        const error = `The thread that reads logs ended: ${cause}. Open the log again.`;
        for (const { view } of views.values())
          if (isUnderWay(view)) update({ ...view, state: 'failed', error });
        onProblem(error);
        dropHalfRead();
      });
  }

  function call<Method extends keyof ImportService>(
    method: Method,
    ...args: Parameters<ImportService[Method]>
  ): void {
    if (!closed) (worker ??= startThread()).postMessage({ method, args } satisfies ToThread);
  }

  dropHalfRead();
  worker = startThread();
  for (const { id, header } of store.runs.list())
    if (header.origin?.growingPath !== undefined) call('resume', id);

  return {
    start(name, request, onFinished) {
      const state = 'history' in request ? 'downloading' : 'reading';
      const view: ImportView = {
        id: ++lastId,
        name,
        state,
        doneBytes: 0,
        found: 0,
        read: 0,
        runIds: [],
        skipped: [],
        skippedCount: 0,
      };
      views.set(view.id, { view, onFinished });
      call('start', view, request);
      onProgress();
      return view.id;
    },
    list: () => Array.from(views.values(), ({ view }) => view).reverse(),
    cancel(id) {
      call('cancel', id);
    },
    fill(runId, historyServers) {
      call('fill', runId, historyServers);
    },
    async close() {
      if (worker) call('close');
      closed = true;
      if (worker) await once(worker, 'exit').catch(() => undefined);
    },
  };
}
