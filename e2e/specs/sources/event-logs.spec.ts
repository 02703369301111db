import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { ImportView } from '../../../src-main/hub/imports/api-types';
import type { RunSummary } from '../../../src-main/hub/runs/api-types';
import type { Report } from '../../../src-main/model/diagnosis/report';
import { start } from '../../harness/base/child';
import { scratchFolder } from '../../harness/base/folders';
import { CLI, runToEnd, serveHub, startAgentFor } from '../../harness/product/product';
import { QUICK_JVM, startSparkApp } from '../../harness/spark/spark-app';
import { exportEvents } from '../../harness/spark/steps';
import { dropOn, FIXTURES, fixturePath, hugeLog, plainLog } from '../fixtures/logs.fixture';
import { collectErrors, expect, needs, paintedShare, test } from '../fixtures/test.fixture';

const analyze = (...args: string[]) => runToEnd([...CLI, 'analyze', ...args]);
const reportOf = async (...args: string[]) => JSON.parse((await analyze(...args, '--json')).stdout);

test('analyze reads a log, a folder of applications, one of them, and a pipe', async () => {
  const one = await analyze(fixturePath('lz4'));
  expect([one.code, one.stderr]).toEqual([0, '']);
  expect(one.stdout).toMatch(
    /^lz4 \(local-\d+, Spark 3\.5\.\d+\)\nRan for .*: 5 jobs, 5 stages, 14 tasks ended \(1 failed or killed\)/,
  );

  const all = await reportOf(FIXTURES);
  const folders = readdirSync(FIXTURES).filter((name) => !name.includes('.'));
  expect(all.reports.map(({ app }) => app.name).sort()).toEqual(folders);
  expect(all.skipped.map(({ reason }) => reason)).toEqual(
    folders.map((name) => expect.stringContaining(`${name}.json is JSON`)),
  );
  const { source, ...snappy } = all.reports.find(({ app }) => app.name === 'snappy');
  expect(await reportOf(FIXTURES, '--app', snappy.app.id)).toEqual(snappy);
  const piped = await runToEnd([
    'sh',
    '-c',
    'cat "$0" | "$@"',
    source,
    ...CLI,
    'analyze',
    '/dev/stdin',
    '--json',
  ]);
  expect(JSON.parse(piped.stdout)).toEqual(snappy);
});

test('of several attempts, the latest is taken unless another is asked for', async () => {
  const folder = scratchFolder();
  const text = await plainLog('snappy');
  for (const attempt of [1, 2]) {
    const started = text.replace(
      /("App ID":"[^"]+","Timestamp":\d+)\d/,
      `"App Attempt ID":"${attempt}",$1${attempt}`,
    );
    writeFileSync(join(folder, `app_${attempt}`), started);
  }
  const latest = await analyze(folder);
  expect(latest.stdout).toContain('attempt 2');
  expect(latest.stderr).toMatch(/For local-\d+\/1, add --attempt or --all/);
  expect((await reportOf(folder, '--attempt', '1')).app.attemptId).toBe('1');
  expect((await reportOf(folder, '--all')).reports).toHaveLength(2);
  expect(await analyze(folder, '--attempt', '3')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no log of attempt 3 here'),
  });
});

test('a log of 5 GB is read whole in a small heap, and Ctrl-C cancels it @slow', async () => {
  const { path, tasks } = await hugeLog();
  const [node, script] = CLI;
  const whole = await runToEnd([node, '--max-old-space-size=150', script, 'analyze', path, '--json']);
  const { totals, gaps }: Report = JSON.parse(whole.stdout);
  expect([totals.taskEnds, gaps[0].kind]).toEqual([tasks, 'cut-off']);

  const reading = start([...CLI, 'analyze', path, '--data-dir', scratchFolder()]);
  await expect.poll(reading.errors, { intervals: [20] }).toMatch(/Reading .*: \d+% of/);
  reading.process.kill('SIGINT');
  expect(await reading.exited).toBe(130);
  expect(reading.errors()).toContain('Cancelled.');
});

test('export saves a recording that reads as the log does, and replaces no file unasked', async () => {
  const out = join(scratchFolder(), '录制 1.stokehold');
  const exportTo = (...flags: string[]) =>
    runToEnd([...CLI, 'export', fixturePath('retried-stage'), '--out', out, ...flags]);
  expect(await exportTo()).toMatchObject({ code: 0, stdout: `${out}\n` });
  expect(await reportOf(out)).toEqual(await reportOf(fixturePath('retried-stage')));
  writeFileSync(out, 'mine');
  expect(await exportTo()).toMatchObject({ code: 2, stderr: expect.stringContaining('exists') });
  expect(readFileSync(out, 'utf8')).toBe('mine');
  expect((await exportTo('--force')).code).toBe(0);
});

test('the API opens paths only for a local viewer, and an import that a crash cut short leaves no run', async () => {
  let hub = await serveHub();
  const relayed = await fetch(`${hub.url}/api/v1/imports`, {
    method: 'POST',
    headers: { authorization: `Bearer ${hub.token}`, 'x-forwarded-for': '192.0.2.1' },
    body: JSON.stringify({ paths: [FIXTURES] }),
  });
  expect(relayed.status).toBe(403);
  expect((await hub.send('POST', '/imports', { paths: ['relative'] })).status).toBe(400);

  await hub.send('POST', '/imports', { paths: [(await hugeLog()).path] });
  await expect
    .poll(() => hub.get<RunSummary[]>('/runs'), { intervals: [20] })
    .toMatchObject([{ state: 'loading' }]);
  await hub.child.stop('SIGKILL');
  hub = await serveHub([], hub.dataDir);
  expect(await hub.get('/runs')).toEqual([]);
  expect(await hub.get('/hub')).toMatchObject({
    problems: [{ message: expect.stringContaining('was interrupted') }],
  });
});

test('a browser opens logs by dialog and by drop, shows progress, cancels, and says what a wrong file is', async ({
  page,
}) => {
  needs('browser');
  const hub = await serveHub();
  const errors = collectErrors(page);
  await page.goto(hub.dashboardUrl);
  const choose = async (button: string, path: string) => {
    const [chooser] = await Promise.all([
      page.waitForEvent('filechooser'),
      page.getByRole('button', { name: button }).click(),
    ]);
    await chooser.setFiles(path);
  };

  await choose('Open event log…', fixturePath('retried-stage'));
  await expect(page.getByRole('heading', { name: 'retried-stage', exact: true })).toBeVisible();
  await expect.poll(() => paintedShare(page, /tasks on localhost$/, 'stage-even')).toBeGreaterThan(0.01);

  await dropOn(page, [fixturePath('compacted')]);
  await expect(page.getByRole('list', { name: 'Gaps in the data' })).toContainText('has compacted this log');

  await choose('Open folder…', FIXTURES);
  await expect(page.getByRole('region', { name: 'Import' })).toContainText('7 of 7 logs read');
  await expect(page.getByRole('region', { name: 'Import' }).getByRole('link')).toHaveCount(7);
  await expect(page.getByRole('region', { name: 'Skipped files' })).toContainText(
    'lz4.json is JSON, but holds no Spark events',
  );

  const driverLog = join(scratchFolder(), '<img src=x> stderr');
  writeFileSync(driverLog, '26/12/20 06:32:28 INFO SparkContext: Running Spark version 4.1.4\n');
  await dropOn(page, [driverLog]);
  await expect(page.getByRole('alert')).toContainText(
    "<img src=x> stderr is a driver's or executor's text log",
  );

  await dropOn(page, [(await hugeLog()).path]);
  await expect(page.getByRole('progressbar', { name: 'Import' })).toHaveAttribute('value', /^[1-9]/);
  await page.getByRole('link', { name: 'Cluster' }).click();
  await page.getByRole('link', { name: /% of huge/ }).click();
  await page.getByRole('button', { name: 'Cancel' }).click();
  await expect(page.getByRole('region', { name: 'Import' })).toContainText('Nothing of it was kept');
  expect(await hub.get<RunSummary[]>('/runs')).toHaveLength(7);
  await expect.poll(() => readdirSync(join(hub.dataDir, 'uploads'))).toEqual([]);
  expect(errors).toEqual([]);
});

test("a real job's log is followed, joins the agent's data, fills its driver's gaps, and goes to another user @alone", async ({
  page,
}) => {
  needs('spark', 'browser');
  const logDir = scratchFolder();
  const [byLog, byDriver] = [await serveHub(), await serveHub()];
  startAgentFor(byLog);
  // The log is Spark 4's default: rolling, in zstd.
  const spark = await startSparkApp({
    ...{
      'spark.eventLog.enabled': 'true',
      'spark.eventLog.dir': logDir,
      'spark.driver.extraJavaOptions': QUICK_JVM,
    },
    ...{ 'spark.ui.retainedJobs': '3', 'spark.ui.retainedStages': '3' },
  });
  await spark.run({ workload: 'small_jobs', arguments: { jobs: 10, tasks: 2 } });

  await page.goto(byLog.dashboardUrl);
  await page.getByLabel('Address').fill(logDir);
  await page.getByLabel('Address').press('Enter');
  await expect(page.getByTestId('totals')).toContainText('10 jobs, 10 stages, 20 tasks ended');
  await expect(page.getByText('● live')).toBeVisible();
  const following = start([...CLI, 'analyze', logDir, '--follow', '--data-dir', scratchFolder()]);

  await byDriver.send('POST', '/sources', { url: spark.url });
  const fromDriver = async () => {
    const { app, totals, gaps } = await byDriver.get<Report>('/runs/1/report');
    return [app.state, totals.jobs, totals.taskEnds, gaps.map(({ kind }) => kind)];
  };
  await expect.poll(fromDriver).toEqual(['live', 10, 20, ['no-agent']]);

  await spark.run(exportEvents(0, 24, 8));
  await expect(page.getByTestId('totals')).toContainText('11 jobs, 11 stages, 28 tasks ended');
  // It stops straight after a job, which its driver has no time to show.
  void spark.run({ workload: 'small_jobs', arguments: { jobs: 1, tasks: 2 } });
  await spark.finish();
  await expect(page.getByText('○ ended')).toBeVisible();
  await expect.poll(fromDriver).toEqual(['ended', 12, 30, ['no-agent']]);
  expect(await following.line(/^Ran for/)).toContain('12 jobs, 12 stages, 30 tasks ended');

  // A log that is opened after the fact joins the samples too.
  const afterwards: Report = await reportOf(logDir, '--data-dir', byLog.dataDir);
  expect(afterwards.findings).toContainEqual(
    expect.objectContaining({ rule: 'sys-time', hosts: [hostname()] }),
  );
  await expect(page.getByRole('article', { name: 'sys-time' })).toBeVisible();

  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Export recording' }).click(),
  ]);
  const recording = join(scratchFolder(), download.suggestedFilename());
  await download.saveAs(recording);
  const colleague = await serveHub([recording]);
  await page.goto(colleague.dashboardUrl);
  await expect(page.getByText('A recording')).toBeVisible();
  await expect.poll(() => paintedShare(page, /^CPU of /, 'sys')).toBeGreaterThan(0.02);
  expect(await colleague.get('/runs/1/report')).toEqual(await byLog.get('/runs/1/report'));
  expect(await colleague.get('/nodes')).toEqual([]);
  expect(await colleague.get<ImportView[]>('/imports')).toMatchObject([
    { name: `${spark.appId}.stokehold`, state: 'done' },
  ]);
  expect(existsSync(join(colleague.dataDir, 'uploads'))).toBe(false);
});
