import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { ZipFile } from 'yazl';
import { diagnose } from '../../analysis/diagnosis/diagnose';
import { buildTimeline } from '../../hub/screens/timeline';
import { contentsOf } from '../../model/run/run';
import { buildReport } from '../../report/report';
import { IN_MEMORY, openStore } from '../../store/store';
import { contentOf } from './files/log-file';
import type { EventLog } from './files/pieces';
import { survey } from './files/survey';
import { readLog, type LogReading } from './read-log';

/** Logs that real Spark wrote: see `npm run fixtures`. Beside each is what a real History Server said of it. */
export const FIXTURES = join(import.meta.dirname, 'fixtures');
export const fixturePath = (name: string) => join(FIXTURES, name, readdirSync(join(FIXTURES, name))[0]);

export async function textOf(path: string) {
  const [log] = (await survey([{ path }])).logs;
  return (await buffer(contentOf(log.pieces[0], { onDamage() {} }))).toString();
}
export const linesOfFixture = async (name: string) => (await textOf(fixturePath(name))).trimEnd().split('\n');
export const joined = (lines: string[]) => `${lines.join('\n')}\n`;

export function folderWith(files: Record<string, string | Buffer> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'stokehold 日志 '));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const fileWith = (content: string | Buffer, name = 'log') =>
  join(folderWith({ [name]: content }), name);

export function zipOf(files: Record<string, string | Buffer>, options = {}) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name, options);
  zip.end();
  return buffer(zip.outputStream);
}

export async function readInto(log: EventLog, reading: Partial<LogReading> = {}) {
  const store = openStore(IN_MEMORY, 'write');
  let id = 0;
  await readLog(log, { ...reading, onUpdate: (update) => (id = store.runs.fill(update)) });
  const { run } = store.runs.load(id)!;
  const tasks = store.runs.tasks(id, -1, Infinity);
  store.close();
  const observation = { run, nodeOfExecutor: new Map() };
  const report = buildReport(run, diagnose(observation));
  const gaps = report.gaps.filter(({ kind }) => kind !== 'no-agent' && kind !== 'unchecked');
  return {
    run,
    report,
    timeline: buildTimeline(observation, { points: 50, hosts: [] }),
    model: { app: run.app, observedMs: run.observedMs, ...contentsOf(run), tasks },
    gapKinds: gaps.map(({ kind }) => kind),
    gapText: gaps.map(({ message }) => message).join('\n'),
  };
}

/** Reads the one log at `path`. */
export async function read(path: string, reading: Partial<LogReading> = {}) {
  const found = await survey([{ path }]);
  try {
    expect(found.logs).toHaveLength(1);
    return await readInto(found.logs[0], reading);
  } finally {
    await found.close();
  }
}

/** Where there is a NaN, a negative amount, or something that ends before it starts. */
export function nonsenseIn(value: unknown, path = ''): string[] {
  if (typeof value === 'number') return value >= 0 && value < Infinity ? [] : [`${path} is ${value}`];
  if (typeof value === 'string')
    return /\bNaN\b|undefined/.test(value) && !path.includes('settings') ? [`${path} is ${value}`] : [];
  if (typeof value !== 'object' || value === null) return [];
  const { startMs, endMs, fromMs, toMs, addedMs, removedMs } = value as Record<string, number>;
  const backwards =
    endMs < startMs || toMs < fromMs || removedMs < addedMs ? [`${path} ends before it starts`] : [];
  return [
    ...backwards,
    ...Object.entries(value).flatMap(([key, part]) => nonsenseIn(part, `${path}.${key}`)),
  ];
}

const timeOf = (text?: string) => text && Date.parse(text.replace('GMT', 'Z'));
const STATUS = { COMPLETE: 'succeeded', ACTIVE: 'unknown', RUNNING: 'unknown' };
export const statusFromHistory = (status: string) => STATUS[status] ?? status.toLowerCase();

/** One of a History Server's stages, in the model's terms. */
export function stageFromHistory(stage) {
  return {
    id: stage.stageId,
    attempt: stage.attemptId,
    status: statusFromHistory(stage.status),
    taskCount: stage.numTasks,
    succeededTasks: stage.numCompleteTasks,
    failedTasks: stage.numFailedTasks,
    killedTasks: stage.numKilledTasks,
    ...(stage.submissionTime && { startMs: timeOf(stage.submissionTime) }),
    ...(stage.completionTime && { endMs: timeOf(stage.completionTime) }),
    runMs: stage.executorRunTime,
    inputBytes: stage.inputBytes,
    outputBytes: stage.outputBytes,
    shuffleReadBytes: stage.shuffleReadBytes,
    shuffleWriteBytes: stage.shuffleWriteBytes,
    diskSpilledBytes: stage.diskBytesSpilled,
  };
}

export function executorFromHistory({ id, totalCores, maxTasks, maxMemory, addTime, removeTime }) {
  return {
    ...{ id, cores: totalCores, slots: maxTasks, unifiedMemoryBytes: maxMemory, addedMs: timeOf(addTime) },
    ...(removeTime && { removedMs: timeOf(removeTime) }),
  };
}
