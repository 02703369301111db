import { workerData } from 'node:worker_threads';
import { openStore } from '../store/store';
import { createAnalyst, type AnalystSetup } from './analyst';
import { answerQuestions } from './thread';

/** The entry point of the analyst's thread. It only reads, over its own connection. */

const { databasePath, judging } = workerData as AnalystSetup;
const store = openStore(databasePath, 'read');
answerQuestions(createAnalyst(store, judging), store.close.bind(store));
