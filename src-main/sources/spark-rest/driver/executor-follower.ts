import { sum } from '../../../model/base/statistics';
import { executorsResponse, storageResponse } from '../responses';
import { changeFilter, type Poll } from './poll';

/** The storage list names every cached block, so it is read less often, and only after a change. */
const PASSES_BETWEEN_STORAGE = 5;

export interface ExecutorFollower {
  /** Reads executors and what they cache. Returns how many tasks the live ones have started. */
  read(poll: Poll): Promise<number>;
  /** An executor that came and went between two passes is known only from its tasks. */
  noteUsed(executorId: string): void;
}

export function createExecutorFollower(): ExecutorFollower {
  const executorChanged = changeFilter();
  const rddChanged = changeFilter();
  const known = new Set<string>();
  let alive: string[] = [];
  let wantDead = true;
  let readCacheState = '';
  let passesSinceStorage = Infinity;

  return {
    async read(poll) {
      const current = await poll.list('/executors', executorsResponse);
      const ids = new Set(current.map(({ executor }) => executor.id));
      wantDead ||= alive.some((id) => !ids.has(id));
      const listed = wantDead ? await poll.list('/allexecutors', executorsResponse) : current;
      [alive, wantDead] = [[...ids], false];
      for (const { executor } of listed) known.add(executor.id);
      poll.put('executors', listed.map(({ executor }) => executor).filter(executorChanged));

      const cacheState = current.map((one) => one.cacheState).join();
      if (++passesSinceStorage >= PASSES_BETWEEN_STORAGE && cacheState !== readCacheState) {
        const rdds = await poll.list('/storage/rdd', storageResponse);
        poll.put('cachedRdds', rdds.filter(rddChanged));
        readCacheState = cacheState;
        if (rdds.length > 0) passesSinceStorage = 0;
      }
      return sum(current.map((one) => one.tasksStarted));
    },
    noteUsed(executorId) {
      wantDead ||= !known.has(executorId);
      known.add(executorId);
    },
  };
}
