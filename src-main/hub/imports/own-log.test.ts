import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { contentsOf, emptyUpdate, type RunHeader } from '../../model/run/run';
import { fixturePath, read } from '../../sources/event-log/logs.fixture';
import { IN_MEMORY, openStore } from '../../store/store';
import { fillFromLocalLog } from './own-log';

/** A run as its driver might have left it: one task, and a stage that was seen running. */
async function followed(fixture: string, changes: Partial<RunHeader> = {}, settings = {}) {
  const { model } = await read(fixturePath(fixture));
  const store = openStore(IN_MEMORY, 'write');
  const header: RunHeader = {
    ...{
      app: model.app,
      state: 'ended',
      observedMs: model.tasks[0].launchMs,
      clockOffsetMs: 1234,
      sourceUrl: 'http://driver:4040',
    },
    gaps: [{ kind: 'missed-end', message: 'missed' }],
    ...changes,
  };
  const id = store.runs.apply({
    ...emptyUpdate(header),
    settings: {
      'spark.eventLog.enabled': 'true',
      'spark.eventLog.dir': `file:${dirname(fixturePath(fixture))}`,
      ...settings,
    },
    stages: [{ ...model.stages[0], status: 'unknown', succeededTasks: 1, parentIds: undefined }],
    executors: [{ ...model.executors[0], peakHeapBytes: 2 ** 40 }],
    tasks: [{ ...model.tasks[0], status: 'unknown', durationMs: 0 }],
  });
  const filled = await fillFromLocalLog(store, id);
  const { run } = store.runs.load(id)!;
  return { filled, model, header, run, contents: contentsOf(run), tasks: store.runs.tasks(id, -1, Infinity) };
}

test.each(['lzf', 'rolling-zstd'])(
  'an ended run gets all that its log (%s) holds, and keeps what only its driver told',
  async (fixture) => {
    const { filled, model, run, contents, tasks } = await followed(fixture);
    expect([filled, contents.stages, contents.jobs, tasks]).toEqual([
      true,
      model.stages,
      model.jobs,
      model.tasks,
    ]);
    expect(run).toMatchObject({
      gaps: [],
      observedMs: model.observedMs,
      clockOffsetMs: 1234,
      sourceUrl: 'http://driver:4040',
    });
    expect(contents.executors[0].peakHeapBytes).toBe(2 ** 40);
  },
);

test('a live run gets only what has ended, and stays live', async () => {
  const { header, run, contents, tasks } = await followed('killed-driver', { state: 'live', gaps: [] });
  expect(run).toMatchObject(header);
  expect(tasks.length).toBeGreaterThan(2);
  expect(new Set([...tasks, ...contents.jobs].map(({ status }) => status))).toEqual(new Set(['succeeded']));
});

test('the log of another run with the same id, or on another file system, is not used', async () => {
  const { app } = (await read(fixturePath('lzf'))).model;
  expect((await followed('lzf', { app: { ...app, startMs: app.startMs + 1 } })).filled).toBe(false);
  expect(
    (await followed('lzf', {}, { 'spark.eventLog.dir': `hdfs://${dirname(fixturePath('lzf'))}` })).filled,
  ).toBe(false);
});
