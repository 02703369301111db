import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Thresholds } from '../analysis/thresholds';
import type { Analyst } from './analyst';

export interface AnalystSetup {
  databasePath: string;
  thresholds: Thresholds;
}

export interface Question {
  id: number;
  method: keyof Analyst;
  args: unknown[];
}

export interface Answer {
  id: number;
  result?: unknown;
  error?: string;
}

export interface AnalystClient {
  ask<Method extends keyof Analyst>(
    method: Method,
    ...args: Parameters<Analyst[Method]>
  ): Promise<ReturnType<Analyst[Method]>>;
  close(): Promise<void>;
}

/** Runs the analyst in a thread, so that a large run holds up neither ingest nor the API. A dead thread is replaced. */
export function startAnalyst(script: string, setup: AnalystSetup): AnalystClient {
  const waiting = new Map<number, { resolve: (result: never) => void; reject: (error: Error) => void }>();
  let worker: Worker | undefined;
  let lastId = 0;
  let closed = false;

  function start(): Worker {
    let cause = 'it was stopped';
    return new Worker(script, { workerData: setup })
      .on('message', ({ id, result, error }: Answer) => {
        if (error === undefined) waiting.get(id)?.resolve(result as never);
        else waiting.get(id)?.reject(new Error(error));
        waiting.delete(id);
      })
      .on('error', (error) => (cause = error.message))
      .on('exit', () => {
        worker = undefined;
        for (const { reject } of waiting.values()) reject(new Error(`The analysis thread ended: ${cause}.`));
        waiting.clear();
      });
  }

  return {
    ask: (method, ...args) =>
      new Promise((resolve, reject) => {
        if (closed) throw new Error('The hub is shutting down.');
        const question: Question = { id: ++lastId, method, args };
        waiting.set(question.id, { resolve, reject });
        (worker ??= start()).postMessage(question);
      }),
    async close() {
      closed = true;
      if (!worker) return;
      worker.postMessage('close');
      await once(worker, 'exit').catch(() => undefined);
    },
  };
}
