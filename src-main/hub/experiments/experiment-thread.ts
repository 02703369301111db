import { workerData } from 'node:worker_threads';
import { openStore } from '../../store/store';
import { databasePathIn } from '../data-folder/data-dir';
import { answerQuestions } from '../process/thread';
import { createExperimentService, type ExperimentSetup } from './experiment-service';

/** The entry point of the experiments' thread. It only reads the hub's database. */

const setup = workerData as ExperimentSetup;
const store = openStore(databasePathIn(setup.dataDir), 'read');
const service = createExperimentService(store, setup);
answerQuestions(service, async () => {
  await service.close();
  store.close();
});
