import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { cell } from '../model/base/table';
import { emptyUpdate, type RunHeader } from '../model/run/run';
import { hasEnded, rowFor, TASK_NUMBERS, taskStatus, type Task } from '../model/run/task';
import { openDatabase } from './database';
import { migrate } from './schema';
import { IN_MEMORY, openStore } from './store';

const header: RunHeader = {
  app: { id: "app'; DROP TABLE runs; --", name: '夜间 \0 job', startMs: 1000 },
  state: 'live',
  observedMs: 5000,
  clockOffsetMs: 0,
  gaps: [],
};
const task: Task = {
  taskId: 0,
  stageId: 0,
  stageAttempt: 0,
  partitionIndex: 0,
  attempt: 0,
  launchMs: 2000,
  executorId: '1',
  host: 'w1',
  status: 'running',
  speculative: false,
};

function newPath() {
  const folder = mkdtempSync(join(tmpdir(), 'stokehold 数据 '));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return join(folder, 'stokehold.db');
}

test('a run reopens whole, and what was not known stays unknown', () => {
  const path = newPath();
  const full = {
    ...task,
    ...Object.fromEntries(TASK_NUMBERS.map((name, index) => [name, 2 ** 45 + index])),
    status: 'failed',
    locality: 'ANY',
    error: 'boom',
    speculative: true,
  } as Task;
  const writer = openStore(path, 'write');
  const id = writer.runs.apply({ ...emptyUpdate(header), settings: { a: 'b' }, tasks: [task, full] });
  writer.close();
  const { runs } = openStore(path, 'read');
  expect(runs.tasks(id, -1, 10)).toEqual([task, full]);
  const { run } = runs.load(id)!;
  expect(run).toMatchObject({ ...header, settings: { a: 'b' } });
  expect(cell(run.tasks, 'runMs', 0)).toBeNaN();
});

test('a reader follows a writer, and work left open is closed', () => {
  const path = newPath();
  const writer = openStore(path, 'write').runs;
  const reader = openStore(path, 'read').runs;
  const id = writer.apply({
    ...emptyUpdate(header),
    tasks: [task],
    jobs: [{ id: 0, name: 'j', status: 'running', stageIds: [] }],
  });
  const loaded = reader.load(id)!;
  expect(
    writer.apply({
      ...emptyUpdate(header),
      tasks: [
        { ...task, status: 'succeeded' },
        { ...task, taskId: 1 },
      ],
    }),
  ).toBe(id);
  expect(writer.closeOpenWork(id, 5000)).toEqual({ jobs: 1, tasks: 1 });
  const { tasks, jobs } = reader.load(id, loaded)!.run;
  expect([tasks.length, taskStatus(tasks, 0), taskStatus(tasks, 1), cell(tasks, 'durationMs', 1)]).toEqual([
    2,
    'succeeded',
    'unknown',
    3000,
  ]);
  expect(jobs.get('0')).toMatchObject({ status: 'unknown', endMs: 5000 });
});

test('an update that fails leaves nothing behind, and the next one works', () => {
  const { runs } = openStore(newPath(), 'write');
  const unwritable = { ...task, taskId: 9999, runMs: Symbol() as never };
  expect(() => runs.apply({ ...emptyUpdate(header), tasks: [task, unwritable] })).toThrow('Symbol');
  expect(runs.list()).toEqual([]);
  expect(runs.tasks(runs.apply({ ...emptyUpdate(header), tasks: [task] }), -1, 10)).toEqual([task]);
});

test('a past run sees the machine as it then was', () => {
  const { nodes } = openStore(newPath(), 'write');
  for (const [timeMs, enabled] of [
    [100, 'always'],
    [200, 'never'],
  ] as const)
    nodes.saveNode({ inventory: { host: 'w1', thp: { enabled } }, local: false }, timeMs);
  expect([50, 150, 250].map((atMs) => nodes.list(atMs)[0].inventory.thp?.enabled)).toEqual([
    'always',
    'always',
    'never',
  ]);
});

test.each([
  ['PRAGMA application_id = 1398033224; PRAGMA user_version = 99', 'written by a newer Stokehold'],
  ['CREATE TABLE recipes (name)', 'a database of some other program'],
])('a file made by "%s" is refused untouched', (script, cause) => {
  const path = newPath();
  const database = openDatabase(path);
  database.script(script);
  database.close();
  const before = readFileSync(path);
  expect(() => openStore(path, 'write')).toThrow(cause);
  expect(readFileSync(path)).toEqual(before);
});

test('tasks come back as they were last put, in any order and across blocks, but an ended one never runs again', () => {
  const version = fc.record({
    taskId: fc.oneof(fc.nat(5), fc.integer({ min: 509, max: 514 }), fc.constant(2 ** 40)),
    status: fc.constantFrom('running', 'unknown', 'succeeded', 'failed'),
    cpuMs: fc.option(fc.double({ min: 0, noNaN: true }), { nil: undefined }),
    error: fc.option(fc.string({ unit: 'binary' }), { nil: undefined }),
  });
  fc.assert(
    fc.property(fc.array(fc.array(version)), (updates) => {
      const store = openStore(IN_MEMORY, 'write');
      const id = store.runs.apply(emptyUpdate(header));
      const expected = new Map<number, Task>();
      let loaded = store.runs.load(id)!;
      for (const versions of updates) {
        const tasks = versions.map((each) => ({ ...task, ...each }));
        for (const each of tasks)
          if (hasEnded(each.status) || !hasEnded(expected.get(each.taskId)?.status ?? 'running'))
            expected.set(each.taskId, each);
        store.runs.apply({ ...emptyUpdate(header), tasks });
        loaded = store.runs.load(id, loaded)!;
      }
      const inOrder = [...expected.values()].sort((a, b) => a.taskId - b.taskId);
      expect(store.runs.tasks(id, -1, 99)).toEqual(inOrder);
      expect(store.runs.tasks(id, 510, 2)).toEqual(inOrder.filter(({ taskId }) => taskId > 510).slice(0, 2));
      const { tasks: table } = loaded.run;
      expect(table.length).toBe(expected.size);
      for (const [taskId, row] of inOrder.map((each) => [each.taskId, rowFor(table, each.taskId)]))
        expect([taskStatus(table, row), cell(table, 'cpuMs', row)]).toEqual([
          expected.get(taskId)!.status,
          expected.get(taskId)!.cpuMs ?? NaN,
        ]);
      store.close();
    }),
    { seed: 20261220, numRuns: 60 },
  );
});

test('a database of schema 1 opens whole', () => {
  const path = newPath();
  const old = openDatabase(path);
  migrate(old, 0, 1);
  old.run(
    'INSERT INTO runs VALUES (1, ?, ?, 1000, 7, ?, ?, NULL)',
    header.app.id,
    '',
    JSON.stringify(header),
    '{"a":"b"}',
  );
  const tasks = [
    task,
    {
      ...task,
      taskId: 700,
      status: 'failed',
      speculative: true,
      cpuMs: 0.25,
      error: 'boom',
      locality: 'ANY',
    },
  ];
  for (const each of tasks) {
    const values = Object.values(each).map((value) => (typeof value === 'boolean' ? Number(value) : value));
    old.run(
      `INSERT INTO tasks (runId, revision, ${Object.keys(each).join()}) VALUES (1, 7${', ?'.repeat(values.length)})`,
      ...values,
    );
  }
  const reading = {
    cpu: { user: 0.25, sys: 0.001 },
    processes: [{ pid: 1, name: 'jäva', role: 'other', rssBytes: 5 }],
  };
  const cores = [[3, 50, 1, null, null, null]];
  old.script("INSERT INTO nodes VALUES (1, 'w1', 0)");
  old.run('INSERT INTO samples VALUES (1, 2000, 1000, ?, ?)', JSON.stringify(reading), JSON.stringify(cores));
  old.close();
  const { runs, nodes } = openStore(path, 'write');
  expect(nodes.latestSample('w1')).toEqual({ timeMs: 2000, intervalMs: 1000, ...reading, cores });
  expect(runs.tasks(1, -1, 10)).toEqual(tasks);
  expect(runs.load(1)!.run).toMatchObject({ ...header, settings: { a: 'b' }, tasks: { length: 2 } });
  expect(runs.closeOpenWork(1, 5000).tasks).toBe(1);
  expect(runs.list()).toMatchObject([{ title: undefined, pinned: false }]);
});
