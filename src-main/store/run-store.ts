import type { Verdict } from '../model/finding';
import {
  applyUpdate,
  createRun,
  emptyUpdate,
  ENTITY_KINDS,
  entityKey,
  type App,
  type Entities,
  type Run,
  type RunHeader,
  type RunUpdate,
} from '../model/run';
import type { SparkSettings } from '../model/spark-settings';
import { TASK_NUMBERS, type Task } from '../model/task';
import type { Database, Value } from './database';

export interface RunRecord {
  id: number;
  header: RunHeader;
  /** From the last diagnosis, so that listing runs need not diagnose them all. */
  verdict?: Verdict;
}

/** A run in memory, and how much of what is stored it holds. */
export interface LoadedRun {
  run: Run;
  revision: number;
}

export interface RunStore {
  /** Records the update, making the run if it is new. Returns the run's id. */
  apply(update: RunUpdate): number;
  /** Marks what was running as last seen at `atMs`. Returns how many jobs and tasks that was. */
  closeOpenWork(id: number, atMs: number): { jobs: number; tasks: number };
  saveVerdict(id: number, verdict: Verdict): void;
  /** Newest first. */
  list(): RunRecord[];
  get(id: number): RunRecord | undefined;
  find(app: App): RunRecord | undefined;
  /** Reads the run; given an earlier result, reads only what changed and updates that in place. */
  load(id: number, earlier?: LoadedRun): LoadedRun | undefined;
  tasks(id: number, afterTaskId: number, limit: number): Task[];
}

const TASK_FIELDS = [
  ...TASK_NUMBERS,
  'executorId',
  'host',
  'status',
  'locality',
  'error',
  'speculative',
] as const;
const INSERT_TASK = `INSERT OR REPLACE INTO tasks (runId, revision, ${TASK_FIELDS.join()}) VALUES (?, ?${', ?'.repeat(TASK_FIELDS.length)})`;
// One JSON array a row crosses the binding faster than thirty-five separate values.
const TASK_AS_JSON = `json_array(${TASK_FIELDS.join()}) AS json`;
const TASKS_A_READ = 20_000;

function toTask({ json }: { json: string }): Task {
  const values = JSON.parse(json) as Value[];
  const task: Record<string, unknown> = {};
  for (const [index, name] of TASK_FIELDS.entries()) task[name] = values[index] ?? undefined;
  task.speculative = task.speculative === 1;
  return task as Task;
}

interface RunRow {
  id: number;
  revision: number;
  header: string;
  settings: string | null;
  verdict: string | null;
}

/** Local applications can share an id across machines, so the start time is part of a run's identity. */
const WHERE_APP = 'WHERE appId = ? AND attemptId = ? AND startMs = ?';
const keyOf = (app: App): Value[] => [app.id, app.attemptId ?? '', app.startMs];

function toRecord({ id, header, verdict }: RunRow): RunRecord {
  return {
    id,
    header: JSON.parse(header) as RunHeader,
    verdict: verdict ? (JSON.parse(verdict) as Verdict) : undefined,
  };
}

export function createRunStore(database: Database): RunStore {
  const rowOf = (id: number): RunRow | undefined =>
    database.all<RunRow>('SELECT * FROM runs WHERE id = ?', id)[0];
  const changes = (): number => database.all<{ count: number }>('SELECT changes() AS count')[0]?.count ?? 0;

  function saveHeader({ header, settings }: RunUpdate): Pick<RunRow, 'id' | 'revision'> {
    const key = keyOf(header.app);
    const values = [JSON.stringify(header), settings && JSON.stringify(settings), ...key];
    // An upsert would use up an id on every update.
    database.run(
      `UPDATE runs SET revision = revision + 1, header = ?, settings = coalesce(?, settings) ${WHERE_APP}`,
      ...values,
    );
    if (changes() === 0) {
      database.run(
        'INSERT INTO runs (revision, header, settings, appId, attemptId, startMs) VALUES (1, ?, ?, ?, ?, ?)',
        ...values,
      );
    }
    const [saved] = database.all<RunRow>(`SELECT id, revision FROM runs ${WHERE_APP}`, ...key);
    if (!saved) throw new Error(`Run ${header.app.id} was not saved.`);
    return saved;
  }

  function loadTasks(id: number, { run, revision }: LoadedRun, header: RunHeader): void {
    let after = [revision, Number.MAX_SAFE_INTEGER];
    for (;;) {
      const rows = database.all<{ json: string; revision: number; taskId: number }>(
        `SELECT ${TASK_AS_JSON}, revision, taskId FROM tasks
         WHERE runId = ? AND (revision, taskId) > (?, ?) ORDER BY revision, taskId LIMIT ${TASKS_A_READ}`,
        id,
        ...after,
      );
      const last = rows.at(-1);
      if (!last) return;
      applyUpdate(run, { ...emptyUpdate(header), tasks: rows.map(toTask) });
      after = [last.revision, last.taskId];
    }
  }

  return {
    apply: (update) =>
      database.transaction(() => {
        const { id, revision } = saveHeader(update);
        for (const kind of ENTITY_KINDS) {
          for (const entity of update[kind]) {
            database.run(
              'INSERT OR REPLACE INTO entities VALUES (?, ?, ?, ?, ?)',
              id,
              kind,
              entityKey(entity),
              revision,
              JSON.stringify(entity),
            );
          }
        }
        for (const task of update.tasks) {
          const values = TASK_FIELDS.map((name) =>
            name === 'speculative' ? Number(task[name]) : task[name],
          );
          database.run(INSERT_TASK, id, revision, ...values);
        }
        return id;
      }),

    closeOpenWork: (id, atMs) =>
      database.transaction(() => {
        database.run('UPDATE runs SET revision = revision + 1 WHERE id = ?', id);
        const revision = rowOf(id)?.revision;
        const closeAll = (kind: keyof Entities): number => {
          database.run(
            `UPDATE entities SET revision = ?, json = json_set(json, '$.status', 'unknown', '$.endMs', CAST(? AS INTEGER))
             WHERE runId = ? AND kind = ? AND json ->> 'status' = 'running'`,
            revision,
            atMs,
            id,
            kind,
          );
          return changes();
        };
        const [jobs] = [closeAll('jobs'), closeAll('stages'), closeAll('sql')];
        database.run(
          `UPDATE tasks SET revision = ?, status = 'unknown', durationMs = max(0, ? - launchMs) WHERE runId = ? AND status = 'running'`,
          revision,
          atMs,
          id,
        );
        return { jobs, tasks: changes() };
      }),

    saveVerdict(id, verdict) {
      database.run(
        'UPDATE runs SET verdict = ?1 WHERE id = ?2 AND verdict IS NOT ?1',
        JSON.stringify(verdict),
        id,
      );
    },

    list: () =>
      database.all<RunRow>('SELECT id, header, verdict FROM runs ORDER BY startMs DESC').map(toRecord),

    get(id) {
      const row = rowOf(id);
      return row && toRecord(row);
    },

    find: (app) => database.all<RunRow>(`SELECT * FROM runs ${WHERE_APP}`, ...keyOf(app)).map(toRecord)[0],

    load: (id, earlier) =>
      database.transaction(() => {
        const row = rowOf(id);
        if (!row) return undefined;
        if (row.revision === earlier?.revision) return earlier;
        const { header } = toRecord(row);
        const loaded = earlier ?? { run: createRun(header), revision: 0 };
        const update = {
          ...emptyUpdate(header),
          settings: JSON.parse(row.settings ?? '{}') as SparkSettings,
        };
        const entities = database.all<{ kind: keyof Entities; json: string }>(
          'SELECT kind, json FROM entities WHERE runId = ? AND revision > ?',
          id,
          loaded.revision,
        );
        for (const { kind, json } of entities) (update[kind] as unknown[]).push(JSON.parse(json));
        applyUpdate(loaded.run, update);
        loadTasks(id, loaded, header);
        loaded.revision = row.revision;
        return loaded;
      }),

    tasks: (id, afterTaskId, limit) =>
      database
        .all<{ json: string }>(
          `SELECT ${TASK_AS_JSON} FROM tasks WHERE runId = ? AND taskId > ? ORDER BY taskId LIMIT ?`,
          id,
          afterTaskId,
          limit,
        )
        .map(toTask),
  };
}
