import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { diagnose } from '../../analysis/diagnosis/diagnose';
import type { Inventory } from '../../model/nodes/node';
import { contentsOf, emptyUpdate } from '../../model/run/run';
import { buildReport } from '../../report/report';
import { fileWith, fixturePath, joined } from '../../sources/event-log/logs.fixture';
import { IN_MEMORY, openStore, type Store } from '../../store/store';
import { findInFiles } from '../imports/run-file';
import { createObserver } from './observer';
import { exportRun, outlineOf } from './recording-export';

const inventory: Inventory = {
  ...{
    host: 'worker-1',
    names: ['localhost'],
    addresses: [],
    scope: { kind: 'host' },
    cores: 2,
    memoryBytes: 8e9,
  },
  ...{ links: [], disks: [], platform: 'linux', kernel: '6' },
};

const open = async (store: Store, path: string) =>
  (await findInFiles([{ path }])).files[0].importInto(store, {});
const exported = (store: Store, id: number) =>
  buffer(exportRun(store, id, outlineOf(createObserver(store, id)()!)));

function shown(store: Store, id: number) {
  const observed = createObserver(store, id)()!;
  return {
    report: buildReport(observed.run, diagnose(observed)),
    contents: contentsOf(observed.run),
    tasks: store.runs.tasks(id, -1, Infinity),
    nodes: observed.nodeOfExecutor,
  };
}

/** A real log, and constructed samples of a machine that spent the run in its kernel. */
async function sender(fixture = 'retried-stage') {
  const store = openStore(IN_MEMORY, 'write');
  const id = await open(store, fixturePath(fixture));
  const { startMs } = store.runs.get(id)!.header.app;
  store.nodes.saveNode({ inventory, local: false }, 0);
  const samples = Array.from({ length: 900 }, (_, index) => ({
    ...{ seq: index + 1, timeMs: startMs - 5000 + index * 100, intervalMs: 100 },
    ...{ cpu: { user: 0.2, sys: 0.75 }, cores: [[0, 20, 75, null, null, null] as never] },
  }));
  store.nodes.append([{ host: inventory.host, sessionId: 's', samples }]);
  return { store, id };
}

const linesOf = (recording: Buffer) => gunzipSync(recording).toString().trimEnd().split('\n');
const recordingLines = async () => {
  const { store, id } = await sender();
  return linesOf(await exported(store, id));
};

test.each(['retried-stage', 'rolling-zstd'])(
  'another user sees the same run (%s), nodes and findings, and can pass it on',
  async (fixture) => {
    const { store, id } = await sender(fixture);
    const recording = await exported(store, id);
    const receiver = openStore(IN_MEMORY, 'write');
    const receivedId = await open(receiver, fileWith(recording));
    expect(shown(store, id).nodes.size).toBeGreaterThan(0);
    expect(shown(receiver, receivedId)).toEqual(shown(store, id));
    expect(receiver.nodes.list()).toEqual([]);
    const recordsOf = (bytes: Buffer) => linesOf(bytes).map((line) => JSON.parse(line));
    expect(recordsOf(await exported(receiver, receivedId))).toEqual(recordsOf(recording));
    expect(gunzipSync(recording).toString()).not.toContain(fixturePath(fixture));
  },
);

test('a live run is recorded as it stands, with nothing left running', async () => {
  const { store, id } = await sender();
  const { header } = store.runs.get(id)!;
  const [task] = store.runs.tasks(id, -1, 1);
  store.runs.apply({
    ...emptyUpdate({ ...header, state: 'live', sourceUrl: 'http://private-gateway/x' }),
    jobs: [{ id: 9, name: 'open', status: 'running', stageIds: [] }],
    tasks: [{ ...task, taskId: 999, status: 'running', durationMs: undefined }],
  });
  const recording = await exported(store, id);
  expect(gunzipSync(recording).toString()).not.toContain('private-gateway');
  const receiver = openStore(IN_MEMORY, 'write');
  const { report, contents, tasks } = shown(receiver, await open(receiver, fileWith(recording)));
  expect([report.app.state, contents.jobs.at(-1)!.status, tasks.at(-1)!.status]).toEqual([
    'ended',
    'unknown',
    'unknown',
  ]);
  expect(report.gaps[0].message).toContain('made while the application ran');
});

// The file is never made again: it stands for what users have kept. It holds a real run and constructed samples.
test('a recording of format 1 opens whole', async () => {
  const receiver = openStore(IN_MEMORY, 'write');
  const { report, contents, tasks, nodes } = shown(
    receiver,
    await open(receiver, join(import.meta.dirname, '../../sources/recording/format-1.stokehold')),
  );
  expect(report.totals).toMatchObject({ jobs: 1, stageAttempts: 4, taskEnds: 24, failedTaskEnds: 5 });
  expect([tasks.length, contents.executors.length, contents.settings['spark.app.name']]).toEqual([
    23,
    5,
    'retried-stage',
  ]);
  expect(nodes.get('driver')!.samples.length).toBeGreaterThan(700);
});

test('records and fields that a later release adds are passed over', async () => {
  const [heading, ...rest] = await recordingLines();
  const receiver = openStore(IN_MEMORY, 'write');
  const id = await open(
    receiver,
    fileWith(joined([heading.replace(/}$/, ',"later":1}'), '{"type":"later"}', ...rest])),
  );
  expect(shown(receiver, id).tasks.length).toBeGreaterThan(10);
});

test.each<[string, (lines: string[]) => string[]]>([
  [
    'was made by a newer Stokehold (format 2',
    (lines) => lines.with(0, lines[0].replace('"version":1', '"version":2')),
  ],
  ['is a recording that is cut short', (lines) => lines.slice(0, -1)],
  ['is damaged: a line is not JSON', (lines) => lines.with(3, lines[3].slice(9))],
  [
    'is damaged (columns.0.launchMs',
    (lines) => lines.map((line) => line.replace(/"launchMs":\[\d+/, '"launchMs":["soon"')),
  ],
])('one that %s is refused, and nothing of it kept', async (message, change) => {
  const receiver = openStore(IN_MEMORY, 'write');
  await expect(open(receiver, fileWith(joined(change(await recordingLines()))))).rejects.toThrow(message);
  expect([receiver.runs.list(), receiver.recordedNodes.list(1)]).toEqual([[], []]);
});
