import type { RequestListener } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { emptyUpdate } from '../../../model/run/run';
import { IN_MEMORY, openStore } from '../../../store/store';
import { openSparkApi } from '../api';
import { serve } from '../server.fixture';
import { findApp } from './driver-reader';
import { followDriver, newHeader, onceStarted } from './follow';

// Real drivers are in e2e/specs/sources/spark-source.spec.ts. This one is made up, for faults that they cannot show on cue.

async function apiTo(listener: RequestListener) {
  const api = openSparkApi({ url: (await serve(listener)).url }, { timeoutMs: 500 });
  onTestFinished(() => api.close());
  return api;
}

const date = (ms: number) => new Date(ms).toISOString().replace('Z', 'GMT');
const job = (jobId: number, status: string) => ({
  jobId,
  name: 'j',
  status,
  stageIds: [],
  numActiveStages: 0,
  numCompletedStages: 0,
  numFailedStages: 0,
});

async function followMadeUpDriver(
  setup: { aheadMs?: number; spark2?: boolean; startingFor?: number; patienceMs?: number } = {},
) {
  const { aheadMs = 0, spark2 = false, patienceMs } = setup;
  const startMs = Date.now() + aheadMs - 5000;
  const driver = {
    id: 'app-1',
    jobs: [] as ReturnType<typeof job>[],
    totalTasks: 0,
    broken: false as boolean | number,
    exited: false,
    startingFor: setup.startingFor ?? 0,
    paths: [] as string[],
  };
  const api = await apiTo(({ url }, response) => {
    const nowMs = Date.now() + aheadMs;
    const app = {
      id: driver.id,
      name: 'n',
      attempts: [{ startTime: date(startMs), completed: false, duration: spark2 ? 0 : nowMs - startMs }],
    };
    const executors = [
      {
        id: 'driver',
        hostPort: 'h:1',
        totalCores: 1,
        maxTasks: 1,
        totalTasks: driver.totalTasks,
        rddBlocks: 0,
        diskUsed: 0,
      },
    ];
    const path = url!.replace(`/api/v1/applications/${driver.id}`, '');
    driver.paths.push(path);
    const body = {
      '/api/v1/applications?limit=2': [app],
      '': app,
      '/executors': executors,
      '/allexecutors': executors,
      '/storage/rdd': [],
      '/stages': [],
      '/jobs': driver.jobs,
      '/jobs?status=running': driver.jobs.filter(({ status }) => status === 'RUNNING'),
      ...Object.fromEntries(driver.jobs.map((one) => [`/jobs/${one.jobId}`, one])),
    }[path];
    response.setHeader('date', new Date(nowMs).toUTCString());
    if (driver.startingFor-- > 0)
      response.end('Spark is starting up. Please wait a while until it is ready.');
    else
      response
        .writeHead(driver.broken === true ? 502 : driver.broken ? driver.broken : body ? 200 : 404)
        .end(JSON.stringify(body ?? 'no such app'));
  });
  const { runs } = openStore(IN_MEMORY, 'write');
  const stopping = new AbortController();
  onTestFinished(() => stopping.abort());
  const header = newHeader(api.root, await onceStarted(() => findApp(api)));
  const id = runs.apply(emptyUpdate(header));
  const ended = followDriver({
    api,
    sink: runs,
    id,
    header,
    signal: stopping.signal,
    pollMs: 20,
    patienceMs,
    hasExited: () => driver.exited,
  });
  const run = () => runs.load(id)?.run;
  await expect.poll(() => run()?.state).toBe('live');
  return {
    driver,
    run: () => run()!,
    ended,
    jobs: () => [...run()!.jobs.values()].map(({ id, status }) => `${id} ${status}`).sort(),
  };
}

const soon = { timeout: 10_000 };

test('waits out the start-up page', async () => {
  expect((await followMadeUpDriver({ startingFor: 3 })).run().app.id).toBe('app-1');
});

test.each([false, true])(
  "measures a driver's clock that is ten minutes ahead (Spark 2: %s)",
  async (spark2) => {
    const { run } = await followMadeUpDriver({ aheadMs: 600_000, spark2 });
    await expect.poll(() => Math.abs(run().clockOffsetMs + 600_000), soon).toBeLessThan(100);
  },
);

test('finds jobs beyond ids that were never used, and one that is listed late', async () => {
  const { driver, jobs } = await followMadeUpDriver();
  Object.assign(driver, { jobs: [job(0, 'SUCCEEDED'), job(2, 'SUCCEEDED')], totalTasks: 2 });
  await expect.poll(jobs, soon).toEqual(['0 succeeded', '2 succeeded']);
  driver.paths.length = 0;
  await expect.poll(() => driver.paths.filter((path) => path === '').length, soon).toBeGreaterThan(1);
  Object.assign(driver, { jobs: [...driver.jobs, job(9, 'FAILED')], totalTasks: 3 });
  await expect.poll(jobs, soon).toContain('9 failed');
  driver.jobs.push(job(8, 'RUNNING'));
  await expect.poll(jobs, soon).toContain('8 running');
});

test('beside a long job, short ones are looked for only now and then, and are found', async () => {
  const { driver, jobs } = await followMadeUpDriver();
  const asked = (path: string) => driver.paths.filter((one) => one === path).length;
  driver.jobs.push(job(0, 'RUNNING'));
  await expect.poll(jobs, soon).toEqual(['0 running']);
  driver.paths.length = 0;
  await expect.poll(() => asked(''), soon).toBeGreaterThan(20);
  expect(asked('/jobs/1')).toBeLessThan(asked('') / 3);
  Object.assign(driver, { jobs: [...driver.jobs, job(2, 'SUCCEEDED')], totalTasks: 1 });
  await expect.poll(jobs, soon).toEqual(['0 running', '2 succeeded']);
});

test('a driver that drops out is stale, and is picked up where it was left', async () => {
  const { driver, run, jobs } = await followMadeUpDriver();
  driver.broken = true;
  await expect.poll(() => run().state, soon).toBe('stale');
  expect(run().gaps).toEqual([{ kind: 'stale', message: expect.stringContaining('HTTP 502') }]);
  Object.assign(driver, { broken: false, jobs: [job(0, 'SUCCEEDED')], paths: [] });
  await expect.poll(jobs, soon).toEqual(['0 succeeded']);
  expect(run()).toMatchObject({ state: 'live', gaps: [] });
  expect(driver.paths).not.toContain('/jobs');
});

test("a gateway's errors, even a 404, end a run only once its cluster says so", async () => {
  const { driver, run, ended } = await followMadeUpDriver();
  for (const status of [502, 404]) {
    driver.broken = status;
    await expect.poll(() => run().gaps[0]?.message, soon).toContain(`HTTP ${status}`);
  }
  expect(run().state).toBe('stale');
  driver.exited = true;
  await ended;
  expect(run().state).toBe('ended');
});

test('refused credentials are not tried again at every pass', async () => {
  const { driver, run } = await followMadeUpDriver();
  driver.broken = 401;
  await expect.poll(() => run().state, soon).toBe('stale');
  driver.paths.length = 0;
  await new Promise((resolve) => setTimeout(resolve, 300));
  expect(driver.paths.length).toBeLessThan(2);
});

test.each([
  ['another application takes its port', { id: 'app-2' }],
  ['it stays silent', { broken: true }],
])('the run ends, and says what it missed, when %s', async (_how, fault) => {
  const { driver, run, jobs, ended } = await followMadeUpDriver({ patienceMs: 200 });
  driver.jobs = [job(0, 'RUNNING')];
  await expect.poll(jobs, soon).toEqual(['0 running']);
  Object.assign(driver, fault);
  await ended;
  expect(jobs()).toEqual(['0 unknown']);
  expect(run()).toMatchObject({
    state: 'ended',
    gaps: [{ kind: 'missed-end', message: expect.stringContaining('1 job and 0 tasks') }],
  });
});

test.each<[string, RequestListener]>([
  ['a page titled "Jenkins"', (_, response) => response.end('<html><title>Jenkins</title>')],
  [
    "a standalone master's page",
    (_, response) => response.end('<title>Spark Master at spark://m:7077</title>'),
  ],
  ['has another shape (expected array', (_, response) => response.end('{"status":"ok"}')],
  ['refused access (HTTP 403)', (_, response) => response.writeHead(403).end()],
  ['redirected more than 10 times', (_, response) => response.writeHead(302, { location: '/again' }).end()],
  ['did not answer within 0.5 s', (_, response) => response.write('[')],
  ['does not speak HTTP', ({ socket }) => socket.end('SSH-2.0-OpenSSH\r\n')],
  [
    'is a History Server',
    (_, response) =>
      response.end(
        JSON.stringify([{ id: 'a', name: 'n', attempts: [{ startTime: date(0), completed: true }] }]),
      ),
  ],
])('a wrong address says: %s', async (cause, listener) => {
  await expect(findApp(await apiTo(listener))).rejects.toThrow(cause);
});
