import { appendFileSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { contentsOf } from '../../model/run/run';
import {
  fileWith,
  fixturePath,
  folderWith,
  joined,
  linesOfFixture,
  read,
} from '../../sources/event-log/logs.fixture';
import { IN_MEMORY, openStore } from '../../store/store';
import { createLogWatch } from './log-watch';
import { findInFiles } from './run-file';

const PATIENT = { pollMs: 5, staleMs: Infinity, endedMs: Infinity };
const lines = await linesOfFixture('snappy');
const half = lines.findIndex((line) => line.includes('TaskEnd"')) + 1;

function setUp(patience = PATIENT, store = openStore(IN_MEMORY, 'write')) {
  const watch = createLogWatch({
    target: store,
    patience,
    onChange() {},
    onProblem: (message) => expect.unreachable(message),
  });
  onTestFinished(() => watch.close());
  const open = async (path: string, options = {}) =>
    watch.open((await findInFiles([{ path }])).files[0], {
      signal: new AbortController().signal,
      ...options,
    });
  const header = () => store.runs.list()[0].header;
  const state = () => expect.poll(() => header().state, { timeout: 20_000 });
  async function expectWhole(fixture = 'snappy') {
    await expect.poll(() => [header().state, header().gaps], { timeout: 20_000 }).toEqual(['ended', []]);
    const [{ id }, ...others] = store.runs.list();
    const { run } = store.runs.load(id)!;
    const model = {
      app: run.app,
      observedMs: run.observedMs,
      ...contentsOf(run),
      tasks: store.runs.tasks(id, -1, Infinity),
    };
    expect([model, others, header().origin?.growingPath]).toEqual([
      (await read(fixturePath(fixture))).model,
      [],
      undefined,
    ]);
  }
  return { store, watch, open, header, state, expectWhole };
}

test.each(['lz4', 'snappy', 'lzf', 'retried-stage'])(
  '%s is followed as it grows by any amount, and ends as the whole log reads',
  async (name) => {
    const stored = readFileSync(fixturePath(name));
    const first = Math.floor(stored.length * 0.8);
    const path = fileWith(stored.subarray(0, first), 'app.inprogress');
    const { open, header, expectWhole } = setUp();
    await open(path);
    expect([header().state, header().gaps]).toEqual(['live', []]);
    const seenMs = header().observedMs;
    for (let at = first; at < stored.length; at += 997) {
      appendFileSync(path, stored.subarray(at, at + 997));
      await new Promise((resolve) => setTimeout(resolve, 7));
    }
    renameSync(path, path.replace('.inprogress', ''));
    await expectWhole(name);
    expect(header().observedMs).toBeGreaterThan(seenMs);
  },
);

test('a rolling log is followed from piece to piece, showing what runs', async () => {
  const folder = folderWith({
    'appstatus_a.inprogress': '',
    events_9_a: '',
    'events_8_a.compact': joined(lines.slice(0, half)),
  });
  const { store, open, header, state } = setUp();
  const id = await open(folder);
  expect(store.runs.tasks(id, -1, 9).map(({ status }) => status)).toContain('running');
  appendFileSync(join(folder, 'events_9_a'), joined(lines.slice(half, -9)));
  writeFileSync(join(folder, 'events_10_a'), joined(lines.slice(-9)));
  renameSync(join(folder, 'appstatus_a.inprogress'), join(folder, 'appstatus_a'));
  await state().toBe('ended');
  expect(store.runs.tasks(id, -1, Infinity)).toEqual((await read(fixturePath('snappy'))).model.tasks);
  expect(header().gaps.map(({ kind }) => kind)).toEqual(['compacted']);
});

test('a quiet log goes stale, then ends, and comes back if it grows', async () => {
  const path = fileWith(joined(lines.slice(0, half)), 'app.inprogress');
  const patience = { ...PATIENT };
  const { store, open, header, state, expectWhole } = setUp(patience);
  const id = await open(path);
  patience.staleMs = -Infinity;
  await state().toBe('stale');
  patience.endedMs = -Infinity;
  await expect.poll(() => header().origin?.growthMark).toBeDefined();
  expect([header().state, header().gaps[0].kind]).toEqual(['ended', 'missed-end']);
  expect(store.runs.tasks(id, -1, 9).map(({ status }) => status)).toContain('unknown');
  appendFileSync(path, joined(lines.slice(half)));
  renameSync(path, path.replace('.inprogress', ''));
  await expectWhole();
});

test('after a restart a log that is away leaves its run stale, until it is back', async () => {
  const path = fileWith(joined(lines.slice(0, half)), 'app.inprogress');
  const before = setUp();
  const id = await before.open(path);
  await before.watch.close();
  rmSync(path);
  const { store, watch, header, state, expectWhole } = setUp(PATIENT, before.store);
  watch.resume(id);
  await state().toBe('stale');
  expect(header().gaps[0].message).toContain('is not there any more');
  expect(store.runs.tasks(id, -1, 9)).not.toEqual([]);
  writeFileSync(path.replace('.inprogress', ''), joined(lines));
  await expectWhole();
});

test('opening a log again, or a shorter copy of it, changes nothing', async () => {
  const { open, expectWhole } = setUp();
  for (const content of [lines, lines, lines.slice(0, half)]) await open(fileWith(joined(content)));
  await expectWhole();
});

test('a cancelled import leaves no run', async () => {
  const taskEnd = lines[half - 1];
  const many = Array.from({ length: 6000 }, (_, id) => taskEnd.replace(/"Task ID":\d+/, `"Task ID":${id}`));
  const { store, open } = setUp();
  const cancelling = new AbortController();
  const onStored = () => store.runs.list().length > 0 && cancelling.abort();
  await expect(
    open(fileWith(joined([...lines.slice(0, half), ...many])), { signal: cancelling.signal, onStored }),
  ).rejects.toThrow('aborted');
  expect(store.runs.list()).toEqual([]);
});
