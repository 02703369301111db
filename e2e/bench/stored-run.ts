import { databasePathIn } from '../../src-main/hub/data-folder/data-dir';
import { cell } from '../../src-main/model/base/table';
import { contentsOf, emptyUpdate, headerOf, type Run } from '../../src-main/model/run/run';
import { TASK_NUMBERS, taskExecutorId, type Task } from '../../src-main/model/run/task';
import { openStore } from '../../src-main/store/store';
import { simulatedInventory, simulatedReading } from '../harness/product/simulated-node';
import type { LargeRun } from './large-run';

const TASKS_AN_UPDATE = 5000;

function taskAt({ tasks, executors }: Run, row: number): Task {
  const numbers = TASK_NUMBERS.map((name) => [name, cell(tasks, name, row)] as const).filter(
    ([, value]) => !Number.isNaN(value),
  );
  const executorId = taskExecutorId(tasks, row);
  const host = executors.get(executorId)?.host ?? '';
  return {
    ...Object.fromEntries(numbers),
    executorId,
    host,
    status: 'succeeded',
    speculative: false,
  } as Task;
}

/** Puts a constructed run in a data folder, with random samples for each node. The first node's have every core and disk. */
export function storeRun(dataDir: string, { run }: LargeRun, appId: string): number {
  const store = openStore(databasePathIn(dataDir), 'write');
  const header = { ...headerOf(run), state: 'ended' as const, app: { ...run.app, id: appId } };
  const id = store.runs.apply({ ...emptyUpdate(header), ...contentsOf(run) });
  for (let first = 0; first < run.tasks.length; first += TASKS_AN_UPDATE) {
    const length = Math.min(TASKS_AN_UPDATE, run.tasks.length - first);
    store.runs.apply({
      ...emptyUpdate(header),
      tasks: Array.from({ length }, (_, place) => taskAt(run, first + place)),
    });
  }
  const seconds = Math.ceil((run.observedMs - run.app.startMs) / 1000);
  for (const [place, { id: executorId, host }] of [...run.executors.values()].entries()) {
    store.recordedNodes.saveNode(id, {
      inventory: { ...simulatedInventory(place), host },
      executorIds: [executorId],
    });
    const samples = Array.from({ length: seconds }, (_, second) => {
      const reading = simulatedReading(second);
      const { cpu, memory, links, disks } = reading;
      const kept =
        place === 0 ? reading : { cpu, memory, links: links?.slice(0, 1), disks: disks?.slice(0, 1) };
      return { timeMs: run.app.startMs + 1000 * (second + 1), intervalMs: 1000, ...kept };
    });
    store.recordedNodes.saveSamples(id, host, samples);
  }
  store.close();
  return id;
}
