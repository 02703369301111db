import { expect, test } from 'vitest';
import {
  allBusy,
  BARE,
  findingsOf,
  idsOf,
  START_MS,
  waves,
  type Plan,
  type TaskPlan,
} from '../../constructed.fixture';

const failed = (host: string, from: number, error: string): TaskPlan => ({
  host,
  from,
  to: from + 5,
  status: 'failed',
  error,
});
const LOST = 'ExecutorLostFailure (executor w1-0 exited caused by one of the running tasks)';
const FETCH = 'FetchFailed(BlockManagerId(w1-0), shuffleId=0, message=Connection refused';
const yarn = { 'spark.master': 'yarn', 'spark.executor.memory': '8g' };

/** w1's executor goes at 25 s with map output, so that the reduce stage fails and both run again. */
const cascade = (removeReason: string | undefined, before: TaskPlan[] = []): Plan => ({
  hosts: {
    ...BARE,
    w1: { ...BARE.w1, executor: removeReason ? { removedMs: START_MS + 25_000, removeReason } : {} },
  },
  settings: yarn,
  stages: [
    { tasks: allBusy(0, 20, 10) },
    {
      status: 'failed',
      failure: FETCH,
      tasks: [
        ...before,
        ...(removeReason ? [failed('w1', 20, LOST)] : []),
        failed('w2', 21, FETCH),
        failed('w3', 21, FETCH),
      ],
    },
    { id: 0, attempt: 1, tasks: ['w2', 'w3'].flatMap((host) => waves(host, 4, 26, 36)) },
    { id: 1, attempt: 1, tasks: ['w2', 'w3', 'w4'].flatMap((host) => waves(host, 4, 36, 60, 2)) },
  ],
});

test.each<[string, Plan]>([
  [
    'container',
    cascade('Container killed by YARN for exceeding physical memory limits. 9.1 GB of 9 GB used.'),
  ],
  [
    'container',
    cascade('The executor with id 1 exited with exit code 137(SIGKILL). termination reason: OOMKilled'),
  ],
  ['heap', cascade('Command exited with code 52')],
  [
    'heap',
    cascade('Remote RPC client disassociated', [
      failed('w1', 20, 'java.lang.OutOfMemoryError: Java heap space'),
    ]),
  ],
  ['executor-lost', cascade('Command exited with code 137')],
  ['fetch', cascade(undefined)],
])('a cascade is one finding, named for its first cause: %s (%#)', (cause, plan) =>
  expect(idsOf(plan)).toEqual([`failures:${cause}`]),
);

test('a killed container gets overhead, not heap, and the redone work is priced', () => {
  const [finding] = findingsOf(cascade('Container killed by YARN for exceeding memory limits'));
  expect(finding).toMatchObject({
    hosts: ['w1'],
    stageIds: [0, 1],
    fix: { conf: { 'spark.executor.memoryOverhead': '1639m' } },
  });
  expect(finding.evidence.summary).toContain(
    '3 tasks failed after 15 s of work and 8 finished tasks were lost',
  );
  expect(finding.saving!.expectedMs).toBeGreaterThanOrEqual(16_000);
});

const PYTHON =
  'org.apache.spark.api.python.PythonException: Traceback (most recent call last):\n  File "job.py", line 3\n    1 / n\nZeroDivisionError: division by zero\n\n\tat org.apache';
const aborted = {
  status: 'failed' as const,
  failure: 'Job aborted due to stage failure: Task 0 failed 4 times',
  tasks: [failed('w1', 100, PYTHON)],
};
const wasteful = { tasks: allBusy(0, 100, 10, { gcMs: 8000 }) };

test('a failed job comes before any saving, and quotes the line that matters', () => {
  const [first, second] = findingsOf({ hosts: BARE, stages: [wasteful, aborted] });
  expect([first.id, first.severity, first.saving, second.severity]).toEqual([
    'failures:task-error',
    'critical',
    null,
    'critical',
  ]);
  expect(first.evidence.summary).toContain('"ZeroDivisionError: division by zero"');
});

test('it is a warning if the application went on, and a retry that cost nothing is information', () => {
  expect(findingsOf({ hosts: BARE, stages: [aborted, { tasks: allBusy(110, 120, 2) }] })).toMatchObject([
    { severity: 'warning' },
  ]);
  const tasks = [
    { ...failed('w1', 0, PYTHON), to: 0.1, partitionIndex: 900 },
    { host: 'w1', from: 0.1, to: 0.2, attempt: 1, partitionIndex: 900 },
    ...allBusy(0.2, 60.2, 2),
  ];
  expect(findingsOf({ hosts: BARE, stages: [{ tasks }] })).toMatchObject([{ severity: 'info' }]);
});

test('a result over the limit fails the job with no failed task', () => {
  const failure =
    'Job aborted due to stage failure: Total size of serialized results is bigger than spark.driver.maxResultSize';
  expect(idsOf({ hosts: BARE, stages: [{ status: 'failed', failure, tasks: allBusy(0, 4, 2) }] })).toEqual([
    'failures:result-size',
  ]);
});

test.each<[string, Plan]>([
  [
    'a cancelled job',
    {
      hosts: BARE,
      stages: [
        { status: 'failed', failure: 'Job 0 cancelled', tasks: allBusy(0, 4, 4, { status: 'killed' }) },
      ],
    },
  ],
  [
    'an idle executor that was let go',
    { ...cascade('Executor killed by driver.'), stages: [{ tasks: allBusy(0, 20, 2) }], until: 30 },
  ],
])('is silent on %s', (_what, plan) => expect(idsOf(plan)).toEqual([]));
