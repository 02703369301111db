import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../model/errors';
import { openStore } from '../store/store';
import { createAnalyst } from './analyst';
import type { AnalystSetup, Answer, Question } from './analyst-client';

/** The entry point of the analyst's thread. It only reads, over its own connection. */

const { databasePath, thresholds } = workerData as AnalystSetup;
const store = openStore(databasePath, 'read');
const analyst = createAnalyst(store, thresholds);

function answer({ id, method, args }: Question): Answer {
  try {
    return { id, result: (analyst[method] as (...values: unknown[]) => unknown)(...args) };
  } catch (error) {
    return { id, error: messageOf(error) };
  }
}

parentPort?.on('message', (message: Question | 'close') => {
  if (message === 'close') {
    store.close();
    parentPort?.close();
  } else {
    parentPort?.postMessage(answer(message));
  }
});
