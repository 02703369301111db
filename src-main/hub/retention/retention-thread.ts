import { workerData } from 'node:worker_threads';
import { openStore } from '../../store/store';
import { answerQuestions } from '../process/thread';
import { createSweeper } from './sweeper';

/** The entry point of the thread that rolls old samples up. */

const store = openStore(workerData as string, 'write');
answerQuestions(createSweeper(store), store.close.bind(store));
