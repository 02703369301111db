import { once } from 'node:events';
import { parentPort, Worker } from 'node:worker_threads';
import { InputError, messageOf } from '../../model/base/errors';

/** Calls to an object that lives in another thread, so that its work holds up neither ingest nor the API. */

type Methods<Service> = Record<keyof Service, (...args: never[]) => unknown>;

interface Question {
  id: number;
  method: string;
  args: unknown[];
}

interface Answer {
  id: number;
  result?: unknown;
  error?: string;
  isBadInput?: boolean;
}

export interface ThreadClient<Service extends Methods<Service>> {
  ask<Method extends keyof Service & string>(
    method: Method,
    ...args: Parameters<Service[Method]>
  ): Promise<Awaited<ReturnType<Service[Method]>>>;
  close(): Promise<void>;
}

/** The thread starts with the first question, and a dead one is replaced. */
export function startThread<Service extends Methods<Service>>(
  name: string,
  script: string,
  setup: unknown,
): ThreadClient<Service> {
  const waiting = new Map<number, { resolve: (result: never) => void; reject: (error: Error) => void }>();
  let worker: Worker | undefined;
  let lastId = 0;
  let closed = false;

  function start(): Worker {
    let cause = 'it was stopped';
    return new Worker(script, { workerData: setup })
      .on('message', ({ id, result, error, isBadInput }: Answer) => {
        if (error === undefined) waiting.get(id)?.resolve(result as never);
        else waiting.get(id)?.reject(isBadInput ? new InputError(error) : new Error(error));
        waiting.delete(id);
      })
      .on('error', (error) => (cause = error.message))
      .on('exit', () => {
        worker = undefined;
        for (const { reject } of waiting.values()) reject(new Error(`The ${name} thread ended: ${cause}.`));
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

/** The thread's own end of `startThread`. */
export function answerQuestions<Service extends Methods<Service>>(
  service: Service,
  close: () => void | Promise<void>,
): void {
  async function answer({ id, method, args }: Question): Promise<Answer> {
    try {
      return { id, result: await service[method as keyof Service](...(args as never[])) };
    } catch (error) {
      return { id, error: messageOf(error), isBadInput: error instanceof InputError };
    }
  }
  async function take(message: Question | 'close'): Promise<void> {
    if (message !== 'close') return parentPort?.postMessage(await answer(message));
    await close();
    parentPort?.close();
  }
  parentPort?.on('message', (message: Question | 'close') => void take(message));
}
