import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { emptyUpdate, type RunHeader } from '../model/run';
import { cell } from '../model/table';
import { TASK_NUMBERS, taskStatus, type Task } from '../model/task';
import { openDatabase } from './database';
import { openStore } from './store';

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
  expect(() =>
    runs.apply({ ...emptyUpdate(header), tasks: [task, { ...task, taskId: 1, host: undefined! }] }),
  ).toThrow('NOT NULL');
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
