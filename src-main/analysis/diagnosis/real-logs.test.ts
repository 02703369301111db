import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fixturePath, read } from '../../sources/event-log/logs.fixture';

const findingsIn = async (path: string) => (await read(path)).report.findings;

test('executors that were really killed, with the retries and fetch failures that followed, are one finding', async () => {
  const failures = (await findingsIn(fixturePath('retried-stage'))).filter(({ rule }) => rule === 'failures');
  expect(failures).toMatchObject([
    { cause: 'executor-lost', stageIds: [0, 1], evidence: { summary: expect.stringContaining('137') } },
  ]);
});

test("a Python task's error is quoted by its last line", async () =>
  expect(await findingsIn(fixturePath('lz4'))).toMatchObject([
    {
      id: 'failures:task-error',
      severity: 'info',
      evidence: { summary: expect.stringContaining('"RuntimeError: 第一次 attempt"') },
    },
  ]));

const folder = process.env.STOKEHOLD_PUBLIC_LOGS ?? '';
const paths = folder ? Object.keys(JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'))) : [];

/** Model-labelled, by reading each log's stages and tasks. A log that is not here should have no finding. */
const WANTED: Record<string, string[]> = {
  'local-1422981780767': ['failures:task-error'],
  'app-20161115172038-0000': ['failures:task-error'],
  application_1516285256255_0012: ['failures:task-error'],
  application_1628109047826_1317105: ['straggler:unexplained'],
  'tasks_executors_fail_compressed_eventlog.zstd': ['failures:executor-lost', 'tiny-tasks:overhead'],
  'gpu_oom_eventlog.zstd': ['failures:task-error', 'gc-pressure:collecting'],
  'eventlog_v2_spark-110be3a8424d4a2789cb88134418217b': [
    'low-parallelism:too-few-tasks',
    'late-executors:slow-to-arrive',
  ],
  'application_1713000000000_0001_1.zstd': ['failures:task-error'],
  'application_1713000000000_0001_2.zstd': ['failures:task-error'],
  'local-1776286786993.zstd': ['failures:task-error'],
  'databricks-rollover.zip': ['low-parallelism:too-few-tasks'],
  'databricks.json.gz': ['low-parallelism:too-few-tasks'],
  application_1472176676028_407508_1: ['low-parallelism:too-few-tasks'],
  'eventLogs-application_1489705648216_1600.zip': ['slow-startup:first-tasks'],
  spark_event_log_example: ['straggler:unexplained', 'gc-pressure:collecting'],
};

describe.runIf(folder)('public logs', () => {
  test.each(paths)('%s has the findings that it should, and budgets that add up', async (path) => {
    const { app, findings, budget } = (await read(join(folder, path))).report;
    expect(findings.map(({ id }) => id)).toEqual(WANTED[basename(path)] ?? []);
    const total = (parts: object) => Object.values(parts).reduce((sum, ms) => sum + ms);
    expect(total(budget.run)).toBe(app.durationMs);
    expect(budget.stages.filter(({ parts, startMs, endMs }) => total(parts) !== endMs - startMs)).toEqual([]);
  });
});
