import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RunSummary } from '../../../src-main/hub/runs/api-types';
import type { Report } from '../../../src-main/model/diagnosis/report';
import type { RunContents } from '../../../src-main/model/run/run';
import type { Task } from '../../../src-main/model/run/task';
import { start, waitFor } from '../../harness/base/child';
import { scratchFolder } from '../../harness/base/folders';
import { startCountingProxy } from '../../harness/network/counting-proxy';
import { CLI, runToEnd, serveHub, type RunningHub } from '../../harness/product/product';
import { QUICK_JVM, startSparkApp } from '../../harness/spark/spark-app';
import { SPARK_3, SPARK_4 } from '../../harness/spark/spark-install';
import { expect, needs, test } from '../fixtures/test.fixture';

needs('spark');

const QUICK = { 'spark.driver.extraJavaOptions': QUICK_JVM };

async function follow(hub: RunningHub, url: string) {
  const { runId } = await (await hub.send('POST', '/sources', { url })).json();
  await expect.poll(async () => (await hub.get<RunSummary[]>('/runs'))[0].state).toBe('live');
  return `/runs/${runId}`;
}

/** Waits until the hub has read the driver in a pass that began after this call. */
async function caughtUp(hub: RunningHub) {
  const nowMs = Date.now() + 200;
  await waitFor('the next pass', async () => (await hub.get<RunSummary[]>('/runs'))[0].observedMs > nowMs);
}

/** Spark's own record of the run, which shares no code with the REST API. */
function eventsIn(folder: string) {
  const lines = readFileSync(
    join(
      folder,
      readdirSync(folder).find((name) => !name.startsWith('.'))!,
    ),
    'utf8',
  )
    .trim()
    .split('\n');
  const events = lines.map((line) => JSON.parse(line));
  return (name: string) => events.filter(({ Event }) => Event.endsWith(name));
}

/** All is the same, but for what docs/guides/past-runs.md lists as known to one source only. */
function expectSameContents(logged: RunContents, live: RunContents) {
  const shared = ({ stages, executors, sql, ...rest }: RunContents) => ({
    ...rest,
    stages: stages.map((stage) => ({ ...stage, parentIds: undefined, operations: undefined })),
    executors: executors.map((executor) => ({ ...executor, peakHeapBytes: undefined })),
    sql: sql.map((query) => ({
      ...query,
      settings: undefined,
      nodes: query.nodes!.map(({ id, name }) => ({ id, name })),
    })),
  });
  expect(shared(logged)).toEqual(shared(live));

  const totalsOf = ({ sql }: RunContents) =>
    new Map(
      sql.flatMap(({ id, nodes }) =>
        nodes!.flatMap((node) =>
          node.metrics
            .filter(({ total }) => total)
            .map((metric) => [`${id} ${node.id} ${metric.name}`, metric] as const),
        ),
      ),
    );
  const [exact, shown] = [totalsOf(logged), totalsOf(live)];
  expect([...exact.keys()].sort()).toEqual([...shown.keys()].sort());
  for (const [key, { total, unit }] of shown) {
    // A driver rounds sizes and times to one decimal.
    expect(Math.abs(exact.get(key)!.total! - total!), key).toBeLessThanOrEqual(
      unit === 'count' ? 0 : 0.05 * total!,
    );
    expect(exact.get(key)!.unit).toBe(unit);
  }
}

for (const version of [SPARK_4, SPARK_3]) {
  test(`Spark ${version}: what was followed live equals the event log, through a hub restart`, async () => {
    if (version === SPARK_3) needs('spark3');
    const logDir = scratchFolder();
    const conf = {
      ...QUICK,
      'spark.master': 'local[2,2]',
      'spark.eventLog.enabled': 'true',
      'spark.eventLog.dir': logDir,
      'spark.eventLog.compress': 'false',
      'spark.eventLog.rolling.enabled': 'false',
      'spark.eventLog.logBlockUpdates.enabled': 'true',
      // With its own redaction off, Spark serves these as they are.
      'spark.redaction.regex': 'nothing-matches-this',
      'spark.hadoop.fs.s3a.secret.key': 'hunter2-s3',
      'spark.hadoop.fs.azure.account.key.store': 'hunter2-azure',
      'spark.app.database': 'jdbc:postgresql://etl:hunter2-url@db/x',
    };
    const spark = await startSparkApp(conf, { version });
    let hub = await serveHub();
    const run = await follow(hub, spark.url);
    await spark.run({ workload: 'join_and_cache' });
    await caughtUp(hub);
    await hub.child.stop('SIGKILL');
    await spark.run({
      workload: 'fail_once',
      arguments: { message: 'cannot log in with password=hunter2-error' },
    });
    hub = await serveHub([], hub.dataDir);
    await spark.run({ workload: 'small_jobs', arguments: { jobs: 25, tasks: 3 } });
    await spark.run({ workload: 'small_jobs', arguments: { jobs: 1, tasks: 1100 } });
    await caughtUp(hub);

    const snapshot: Report = JSON.parse((await runToEnd([...CLI, 'analyze', spark.url, '--json'])).stdout);
    // Once the run ends its log is added to it, so what the driver alone gave is taken now.
    const report = await hub.get<Report>(`${run}/report`);
    const tasks = await hub.get<Task[]>(`${run}/tasks?limit=5000`);
    const contents = await hub.get<RunContents>(`${run}/contents`);
    expect((await hub.get<RunSummary[]>('/runs'))[0].logged).toBeUndefined();
    await spark.finish();
    await expect.poll(() => hub.get<RunSummary[]>('/runs')).toMatchObject([{ state: 'ended', logged: true }]);

    const events = eventsIn(logDir);
    const taskEnds = events('TaskEnd');
    const total = (valueOf) => taskEnds.reduce((sum, end) => sum + (valueOf(end['Task Metrics']) ?? 0), 0);

    expect(report.app).toMatchObject({ id: spark.appId, sparkVersion: version });
    expect(report.totals).toEqual({
      jobs: events('JobStart').length,
      stageAttempts: events('StageSubmitted').length,
      taskEnds: taskEnds.length,
      failedTaskEnds: 1,
      executorRunTimeMs: total((metrics) => metrics?.['Executor Run Time']),
      shuffleWriteBytes: total((metrics) => metrics?.['Shuffle Write Metrics']['Shuffle Bytes Written']),
      diskBytesSpilled: 0,
    });
    expect(snapshot.totals).toEqual(report.totals);
    expect(report.gaps.map(({ kind }) => kind)).toEqual(['no-agent']);

    expect(
      tasks.map((task) => [
        task.taskId,
        task.stageId,
        task.status,
        task.launchMs,
        task.durationMs,
        task.runMs,
        task.cpuMs,
      ]),
    ).toEqual(
      taskEnds
        .map(({ 'Task Info': info, 'Task Metrics': metrics, 'Stage ID': stageId }) => [
          ...[info['Task ID'], stageId, info.Failed ? 'failed' : 'succeeded'],
          ...[info['Launch Time'], info['Finish Time'] - info['Launch Time']],
          ...[metrics['Executor Run Time'], expect.closeTo(metrics['Executor CPU Time'] / 1e6, 4)],
        ])
        .sort((a, b) => a[0] - b[0]),
    );

    expect(new Set(contents.jobs.map(({ status }) => status))).toEqual(new Set(['succeeded']));
    expect(new Set(contents.stages.map(({ status }) => status))).toEqual(new Set(['succeeded', 'skipped']));
    expect(contents.sql.map(({ id, status }) => [id, status])).toEqual(
      events('SQLExecutionEnd').map(({ executionId }) => [executionId, 'succeeded']),
    );
    expect(contents.sql[0].plan).toContain('HashAggregate');
    expect(contents.cachedRdds).toMatchObject([{ partitions: 4, cachedPartitions: 4 }]);
    expect(contents.executors).toMatchObject([{ id: 'driver', slots: 2 }]);
    expect(contents.settings).toMatchObject({
      'spark.master': 'local[2,2]',
      'spark.app.database': '*********(redacted)',
    });
    expect(tasks.find(({ error }) => error)?.error).toContain('password=*********(redacted)');
    for (const file of readdirSync(hub.dataDir))
      expect(readFileSync(join(hub.dataDir, file), 'latin1'), file).not.toContain('hunter2');

    const recorded = await runToEnd([...CLI, 'analyze', spark.appId, '--json', '--data-dir', hub.dataDir]);
    expect(JSON.parse(recorded.stdout)).toEqual(await hub.get<Report>(`${run}/report`));

    const other = await serveHub([logDir]);
    await expect.poll(() => other.get<RunSummary[]>('/runs')).toMatchObject([{ state: 'ended', gaps: [] }]);
    expect((await other.get<RunSummary[]>('/runs'))[0].app).toEqual(
      (await hub.get<RunSummary[]>('/runs'))[0].app,
    );
    expect(await other.get('/runs/1/stages?offset=1')).toEqual(
      (await other.get<RunContents>('/runs/1/contents')).stages.slice(1),
    );
    expect(await other.get<Task[]>('/runs/1/tasks?limit=5000')).toEqual(tasks);
    expectSameContents(await other.get<RunContents>('/runs/1/contents'), contents);
  });
}

test('polling costs no more after a long history, nor behind one slow task', async () => {
  const spark = await startSparkApp(QUICK);
  const proxy = await startCountingProxy(spark.url);
  const hub = await serveHub();
  const run = await follow(hub, proxy.url);
  const bytesAPass = async () => {
    await caughtUp(hub);
    await caughtUp(hub);
    proxy.take();
    for (let pass = 0; pass < 2; pass++) await caughtUp(hub);
    const { bytes, passes } = proxy.take();
    return bytes / passes;
  };
  const atFirst = await bytesAPass();
  await spark.run({ workload: 'small_jobs', arguments: { jobs: 40, tasks: 50 } });
  expect(await bytesAPass()).toBeLessThan(atFirst + 4000);

  void spark
    .run({ workload: 'naps', arguments: { seconds: [600, ...Array(60).fill(0)] } })
    .catch(() => undefined);
  await expect
    .poll(async () => (await hub.get<Report>(`${run}/report`)).totals.taskEnds, { timeout: 90_000 })
    .toBe(2060);
  // Reading on from the slow task would take over 120 kB a pass.
  expect(await bytesAPass()).toBeLessThan(atFirst + 25_000);
  proxy.close();
});

test('keeps up with a driver that evicts, and says what a late reader has missed', async () => {
  const spark = await startSparkApp({
    ...QUICK,
    'spark.ui.retainedTasks': '100',
    'spark.ui.retainedJobs': '5',
    'spark.ui.retainedStages': '5',
  });
  const hub = await serveHub();
  const run = await follow(hub, spark.url);
  const following = start([...CLI, 'analyze', spark.url, '--follow', '--data-dir', scratchFolder()]);
  await expect.poll(following.errors).toContain('Following');
  for (let job = 0; job < 6; job++) await spark.run({ workload: 'naps', arguments: { seconds: [1] } });
  await spark.run({ workload: 'naps', arguments: { seconds: [14, ...Array(149).fill(0.1)] } });
  await caughtUp(hub);

  const tasks = await hub.get<Task[]>(`${run}/tasks`);
  expect(tasks.map(({ taskId, status }) => [taskId, status])).toEqual(
    Array.from({ length: 156 }, (_, id) => [id, 'succeeded']),
  );
  expect((await hub.get<Report>(`${run}/report`)).gaps.map(({ kind }) => kind)).toEqual(['no-agent']);

  const page = join(scratchFolder(), 'report.html');
  const late = await runToEnd([...CLI, 'analyze', spark.url, '--html', page]);
  expect(late.code).toBe(0);
  for (const text of [late.stdout, readFileSync(page, 'utf8')]) {
    expect(text).toMatch(/\d+ tasks of stage 6 could not be read/);
    expect(text).toMatch(/Spark had dropped \d jobs/);
  }
  // `analyze --follow` polls on its own beat, and must see the last task end before the driver goes.
  for (let pass = 0; pass < 4; pass++) await caughtUp(hub);
  await spark.finish();
  expect(await following.line(/^Ran for/)).toContain('7 jobs, 7 stages, 156 tasks ended');
});
