import type { SqlExecution } from '../../../model/run/run';
import { sqlListResponse, sqlResponse } from '../responses';
import { createListCursor, type ListCursor } from './list-cursor';
import type { Poll } from './poll';

/** Lists executions without their plans, and reads a plan only when its status or jobs have changed. */
export function createSqlFollower(): (poll: Poll) => Promise<void> {
  const readStates = new Map<number, string>();
  const listed = new Map<number, SqlExecution>();
  let cursor: ListCursor<SqlExecution> | undefined;

  return async (poll) => {
    // Spark 2 and applications without a SparkSession answer 404.
    cursor ??= createListCursor({
      fetch: async (offset, length) =>
        (await poll.get(
          `/sql?details=false&planDescription=false&offset=${offset}&length=${length}`,
          sqlListResponse,
        )) ?? [],
      idOf: (execution) => execution.id,
      isOpen: (execution) => execution.status === 'running',
    });
    const evicted = await cursor.advance((rows) => {
      for (const execution of rows) listed.set(execution.id, execution);
    });
    poll.put(
      'sql',
      evicted.map((execution) => ({ ...execution, status: 'unknown', endMs: poll.previousMs })),
    );
    for (const execution of listed.values()) {
      const state = `${execution.status} ${execution.jobIds.length}`;
      if (readStates.get(execution.id) !== state) {
        poll.put('sql', [(await poll.get(`/sql/${execution.id}`, sqlResponse)) ?? execution]);
      }
      readStates.set(execution.id, state);
      listed.delete(execution.id);
    }
  };
}
