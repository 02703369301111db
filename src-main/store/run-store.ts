import type { Verdict } from '../model/diagnosis/finding';
import { mergeEntity, mergeHeader } from '../model/run/merge';
import {
  applyUpdate,
  createRun,
  emptyUpdate,
  ENTITY_KINDS,
  entityKey,
  type App,
  type Entities,
  type Entity,
  type Executor,
  type Run,
  type RunHeader,
  type RunUpdate,
  type Stage,
} from '../model/run/run';
import type { SparkSettings } from '../model/run/spark-settings';
import type { Task } from '../model/run/task';
import type { Database } from './database';
import { createTaskStore } from './task-store';

export interface RunRecord {
  id: number;
  header: RunHeader;
  /** From the last diagnosis, so that listing runs need not diagnose them all. */
  verdict?: Verdict;
  title?: string;
  pinned: boolean;
}

/** A run in memory, and how much of what is stored it holds. */
export interface LoadedRun {
  run: Run;
  revision: number;
}

export interface RunStore {
  /** Records the update, making the run if it is new. No part goes back to an earlier state. Returns the run's id. */
  apply(update: RunUpdate): number;
  /** As `apply`, for a file that may hold less than is known already: the header too is merged. */
  fill(update: RunUpdate): number;
  remove(id: number): void;
  /** Marks what was running as last seen at `atMs`. Returns how many jobs and tasks that was. */
  closeOpenWork(id: number, atMs: number): { jobs: number; tasks: number };
  saveVerdict(id: number, verdict: Verdict): void;
  rename(id: number, title: string | undefined): void;
  pin(id: number, pinned: boolean): void;
  /** Newest first. */
  list(): RunRecord[];
  get(id: number): RunRecord | undefined;
  find(app: App): RunRecord | undefined;
  settings(id: number): SparkSettings;
  executors(id: number): Executor[];
  /** In order, without loading the run. */
  stages(id: number, range: { offset: number; limit: number }): Stage[];
  /** Reads the run; given an earlier result, reads only what changed and updates that in place. */
  load(id: number, earlier?: LoadedRun): LoadedRun | undefined;
  tasks(id: number, afterTaskId: number, limit: number): Task[];
}

interface RunRow {
  id: number;
  revision: number;
  header: string;
  settings: string | null;
  verdict: string | null;
  title: string | null;
  pinned: number;
}

function toRecord({ id, header, verdict, title, pinned }: RunRow): RunRecord {
  return {
    id,
    header: JSON.parse(header) as RunHeader,
    verdict: verdict ? (JSON.parse(verdict) as Verdict) : undefined,
    title: title ?? undefined,
    pinned: pinned === 1,
  };
}

export function createRunStore(database: Database): RunStore {
  const tasks = createTaskStore(database);
  const rowOf = (id: number): RunRow | undefined =>
    database.all<RunRow>('SELECT * FROM runs WHERE id = ?', id)[0];
  const changes = (): number => database.all<{ count: number }>('SELECT changes() AS count')[0]?.count ?? 0;

  /**
   * Local applications can share an id across machines, so the start time is part of a run's identity.
   * A driver does not tell the attempt id that its log holds.
   */
  const rowOfApp = ({ id, startMs, attemptId = '' }: App): RunRow | undefined =>
    database.all<RunRow>(
      `SELECT id, revision, header, verdict, title, pinned FROM runs WHERE appId = ?1 AND startMs = ?2 AND (attemptId IN (?3, '') OR ?3 = '')`,
      id,
      startMs,
      attemptId,
    )[0];

  function saveEntity(id: number, revision: number, kind: keyof Entities, entity: Entity): void {
    const key = [id, kind, entityKey(entity)];
    const [known] = database.all<{ json: string }>(
      'SELECT json FROM entities WHERE runId = ? AND kind = ? AND key = ?',
      ...key,
    );
    const merged = known ? mergeEntity(JSON.parse(known.json) as Entity, entity) : entity;
    database.run(
      'INSERT OR REPLACE INTO entities VALUES (?, ?, ?, ?, ?)',
      ...key,
      revision,
      JSON.stringify(merged),
    );
  }

  function insertRun(header: RunHeader): RunRow {
    const { app } = header;
    database.run(
      'INSERT INTO runs (revision, header, appId, attemptId, startMs) VALUES (0, ?, ?, ?, ?)',
      JSON.stringify(header),
      app.id,
      app.attemptId ?? '',
      app.startMs,
    );
    const row = rowOfApp(app);
    if (!row) throw new Error(`Run ${app.id} was not saved.`);
    return row;
  }

  function save(update: RunUpdate, merge: (known: RunHeader, given: RunHeader) => RunHeader): number {
    const row = rowOfApp(update.header.app) ?? insertRun(update.header);
    const [id, revision] = [row.id, row.revision + 1];
    database.run(
      'UPDATE runs SET revision = ?, header = ?, settings = coalesce(?, settings) WHERE id = ?',
      revision,
      JSON.stringify(merge(toRecord(row).header, update.header)),
      update.settings && JSON.stringify(update.settings),
      id,
    );
    for (const kind of ENTITY_KINDS)
      for (const entity of update[kind]) saveEntity(id, revision, kind, entity);
    tasks.put(id, revision, update.tasks);
    return id;
  }

  return {
    apply: (update) => database.transaction(() => save(update, (_known, given) => given)),
    fill: (update) => database.transaction(() => save(update, mergeHeader)),

    remove(id) {
      database.transaction(() => {
        for (const table of ['entities', 'taskBlocks', 'recordedNodes', 'recordedSamples'])
          database.run(`DELETE FROM ${table} WHERE runId = ?`, id);
        database.run('DELETE FROM runs WHERE id = ?', id);
      });
    },

    closeOpenWork: (id, atMs) =>
      database.transaction(() => {
        database.run('UPDATE runs SET revision = revision + 1 WHERE id = ?', id);
        const revision = rowOf(id)?.revision ?? 0;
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
        return { jobs, tasks: tasks.closeRunning(id, revision, atMs) };
      }),

    saveVerdict(id, verdict) {
      database.run(
        'UPDATE runs SET verdict = ?1 WHERE id = ?2 AND verdict IS NOT ?1',
        JSON.stringify(verdict),
        id,
      );
    },

    rename(id, title) {
      database.run('UPDATE runs SET title = ? WHERE id = ?', title, id);
    },

    pin(id, pinned) {
      database.run('UPDATE runs SET pinned = ? WHERE id = ?', Number(pinned), id);
    },

    list: () =>
      database
        .all<RunRow>('SELECT id, header, verdict, title, pinned FROM runs ORDER BY startMs DESC')
        .map(toRecord),

    get(id) {
      const row = rowOf(id);
      return row && toRecord(row);
    },

    find(app) {
      const row = rowOfApp(app);
      return row && toRecord(row);
    },

    settings: (id) => JSON.parse(rowOf(id)?.settings ?? '{}') as SparkSettings,

    executors: (id) =>
      database
        .all<{ json: string }>(`SELECT json FROM entities WHERE runId = ? AND kind = 'executors'`, id)
        .map(({ json }) => JSON.parse(json) as Executor),

    stages: (id, { offset, limit }) =>
      database
        .all<{ json: string }>(
          `SELECT json FROM entities WHERE runId = ? AND kind = 'stages' ORDER BY CAST(key AS INTEGER), json ->> 'attempt' LIMIT ? OFFSET ?`,
          id,
          limit,
          offset,
        )
        .map(({ json }) => JSON.parse(json) as Stage),

    load: (id, earlier) =>
      database.snapshot(() => {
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
        tasks.load(id, loaded.revision, loaded.run.tasks);
        loaded.revision = row.revision;
        return loaded;
      }),

    tasks: tasks.page.bind(tasks),
  };
}
