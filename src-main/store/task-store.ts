import { groupBy } from '../model/base/statistics';
import { reserveRows } from '../model/base/table';
import { taskLastSeenAt, type Task, type TaskTable } from '../model/run/task';
import type { Database, Value } from './database';
import {
  BLOCK_TASKS,
  copyToTable,
  emptyBlock,
  filledSlots,
  pack,
  putInBlock,
  statusAt,
  taskAt,
  unpack,
  type TaskBlock,
} from './task-block';

/** The run store's part for tasks. It opens no transaction of its own. */
export interface TaskStore {
  put(runId: number, revision: number, tasks: readonly Task[]): void;
  /** Returns how many tasks were running. */
  closeRunning(runId: number, revision: number, atMs: number): number;
  /** Brings `table`, which holds the run as of `revision`, up to date. */
  load(runId: number, revision: number, table: TaskTable): void;
  page(runId: number, afterTaskId: number, limit: number): Task[];
}

const blockOf = (taskId: number): number => Math.floor(taskId / BLOCK_TASKS);
const tasksIn = (block: TaskBlock): Task[] => filledSlots(block).map((slot) => taskAt(block, slot));

export function createTaskStore(database: Database): TaskStore {
  function read(runId: number, number: number): TaskBlock {
    const [row] = database.all<{ layout: string; numbers: ArrayBuffer }>(
      'SELECT layout, numbers FROM taskBlocks WHERE runId = ? AND block = ?',
      runId,
      number,
    );
    return row ? unpack({ layout: row.layout, numbers: Buffer.from(row.numbers) }) : emptyBlock();
  }

  const blocksWhere = (condition: string, ...values: Value[]): number[] =>
    database
      .all<{ block: number }>(
        `SELECT block FROM taskBlocks WHERE runId = ? AND ${condition} ORDER BY block`,
        ...values,
      )
      .map(({ block }) => block);

  function put(runId: number, revision: number, tasks: readonly Task[]): void {
    for (const [number, group] of groupBy(tasks, (task) => blockOf(task.taskId))) {
      const block = read(runId, number);
      putInBlock(block, group);
      const slots = filledSlots(block);
      const running = slots.filter((slot) => statusAt(block, slot) === 'running').length;
      const { layout, numbers } = pack(block);
      const row = [runId, number, revision, slots.length, running, layout, numbers];
      database.run('INSERT OR REPLACE INTO taskBlocks VALUES (?, ?, ?, ?, ?, ?, ?)', ...row);
    }
  }

  return {
    put,
    closeRunning(runId, revision, atMs) {
      const running = blocksWhere('running > 0', runId).flatMap((number) =>
        tasksIn(read(runId, number)).filter(({ status }) => status === 'running'),
      );
      put(
        runId,
        revision,
        running.map((task) => taskLastSeenAt(task, atMs)),
      );
      return running.length;
    },
    load(runId, revision, table) {
      const [all] = database.all<{ count: number }>(
        'SELECT total(tasks) AS count FROM taskBlocks WHERE runId = ?',
        runId,
      );
      reserveRows(table, all?.count ?? 0);
      for (const number of blocksWhere('revision > ?', runId, revision))
        copyToTable(read(runId, number), table);
    },
    page(runId, afterTaskId, limit) {
      const tasks: Task[] = [];
      for (let from = blockOf(afterTaskId + 1); tasks.length < limit;) {
        const [next] = database.all<{ block: number }>(
          'SELECT block FROM taskBlocks WHERE runId = ? AND block >= ? ORDER BY block LIMIT 1',
          runId,
          from,
        );
        if (!next) break;
        tasks.push(...tasksIn(read(runId, next.block)).filter(({ taskId }) => taskId > afterTaskId));
        from = next.block + 1;
      }
      return tasks.slice(0, limit);
    },
  };
}

/** Schema 1 has a row for each task. */
export function moveTaskRowsToBlocks(database: Database): void {
  const store = createTaskStore(database);
  const blocks = database.all<{ runId: number; block: number; revision: number }>(
    `SELECT runId, taskId / ${BLOCK_TASKS} AS block, max(revision) AS revision FROM tasks GROUP BY 1, 2`,
  );
  for (const { runId, block, revision } of blocks) {
    const rows = database.all<Record<string, Value>>(
      'SELECT * FROM tasks WHERE runId = ? AND taskId >= ? AND taskId < ?',
      runId,
      block * BLOCK_TASKS,
      (block + 1) * BLOCK_TASKS,
    );
    const stated = rows.map((row) =>
      Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)),
    );
    store.put(runId, revision, stated as unknown as Task[]);
  }
  database.script('DROP TABLE tasks');
}
