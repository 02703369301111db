import { workerData } from 'node:worker_threads';
import { openStore } from '../../store/store';
import { answerQuestions } from '../process/thread';
import { createAnalyst, type AnalystSetup } from './analyst';

/** The entry point of the analyst's thread. It only reads, over its own connection. */

const { databasePath, judging } = workerData as AnalystSetup;
const store = openStore(databasePath, 'read');
answerQuestions(createAnalyst(store, judging), store.close.bind(store));
