import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { commandLine } from '../../../src-main/model/tuning/experiment-rows';
import { isAlive } from '../../../src-main/tuning/experiment-store';
import { start, waitFor } from '../../harness/base/child';
import { PROJECT, scratchFolder } from '../../harness/base/folders';
import { CLI, runToEnd, serveHub } from '../../harness/product/product';
import { batchJob, tune } from '../../harness/spark/batch-job';
import { pixelsIn, savedBy } from '../fixtures/screens.fixture';
import { collectErrors, expect, needs, test } from '../fixtures/test.fixture';

const sample = (name: string) => join(PROJECT, 'resources', 'samples', `${name}.stokehold`);
const PARTITIONS = 'spark.sql.shuffle.partitions';
const GROUP = [{ workload: 'group_rows', arguments: { jobs: 1, tasks: 2 } }];
const NAP = [{ workload: 'naps', arguments: { seconds: [600] } }];
const stored = (dataDir: string) =>
  JSON.parse(readFileSync(join(dataDir, 'experiments', '1', 'experiment.json'), 'utf8'));

test('compare gives the verdict as text, JSON and a page, and --fail-on trips', async () => {
  const page = join(scratchFolder(), 'page.html');
  const [slow, fixed] = [sample('shuffled-small-table'), sample('shuffled-small-table.fixed')];
  const text = await runToEnd([...CLI, 'compare', slow, fixed, '--html', page, '--fail-on', 'slower']);
  expect(text).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Faster: [^]*noise is unknown[^]*Resolved +avoidable-shuffle/),
  });
  expect(readFileSync(page, 'utf8')).toContain('autoBroadcastJoinThreshold');
  const json = await runToEnd([...CLI, 'compare', fixed, slow, '--json', '--fail-on', 'slower']);
  expect([json.code, JSON.parse(json.stdout)]).toMatchObject([
    1,
    { schemaVersion: 1, verdict: 'slower', stages: expect.any(Array) },
  ]);
  expect(await runToEnd([...CLI, 'compare', slow, 'nothing.log'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('nothing.log'),
  });
});

test('a real loop mends a misconfigured job, asking before each round @alone', async () => {
  needs('spark');
  const [dataDir, marker] = [scratchFolder(), join(scratchFolder(), 'ran')];
  const { command, env } = batchJob(
    { steps: GROUP },
    { 'spark.sql.adaptive.enabled': 'false', [PARTITIONS]: '1800' },
  );
  const line = [...command, `; touch ${marker}`, `$(touch ${marker})`, '--password', 'hunter2'];
  const answering = (answers: string, ...args: string[]) =>
    runToEnd(
      ['sh', '-c', 'printf "$0" | "$@"', answers, ...CLI, 'tune', '--json', '--data-dir', dataDir, ...args],
      env,
    );

  const unasked = await answering('', '--repeat', '1', '--', ...line);
  expect([unasked.code, stored(dataDir).runs]).toEqual([2, []]);
  expect(unasked.stderr).toMatch(/side effects[^]*--yes/);
  const declined = await answering('y\\nn\\n', '--resume', '1');
  expect(JSON.parse(declined.stdout)).toMatchObject({
    trials: [{}],
    runs: [{ failure: null }],
    next: { runs: 2 },
  });

  const { code, stdout } = await answering('y\\n', '--resume', '1', '--rounds', '1');
  const { trials, runs, best } = JSON.parse(stdout);
  expect([code, runs.map(({ trial }) => trial)]).toEqual([0, [0, 1, 0]]);
  expect(trials[1]).toMatchObject({
    decision: 'kept',
    judgement: { verdict: 'faster' },
    findingIds: ['tiny-tasks:overhead'],
  });
  expect(Number(best.conf[PARTITIONS])).toBeLessThan(400);
  const report = readFileSync(join(dataDir, 'experiments', '1', 'report.html'), 'utf8');
  expect(report).toMatch(/The best is trial 1[^]*Predicted saving/);
  expect(report + stdout).not.toContain('hunter2');
  expect(existsSync(marker)).toBe(false);
});

test('a setting that code overrides is caught in one run; Ctrl-C and a timeout stop the job and keep the rest @slow', async () => {
  needs('spark');
  const dataDir = scratchFolder();
  const job = batchJob({ steps: GROUP, onSession: { [PARTITIONS]: '7' } });
  const stokehold = (...args: string[]) => [...CLI, ...args, '--data-dir', dataDir];
  await tune(job, '--data-dir', dataDir, '--repeat', '1', '--rounds', '0');
  await runToEnd(stokehold('experiment', 'add', '1', '--conf', `${PARTITIONS}=3`));

  const loop = start(stokehold('tune', '--yes', '--resume', '1'), job.env);
  const pid = await waitFor('the job', () => stored(dataDir).progress?.jobPid);
  expect((await runToEnd(stokehold('tune', '--yes', '--resume', '1'), job.env)).stderr).toContain(
    'under way',
  );
  loop.process.kill('SIGINT');
  expect([await loop.exited, isAlive(pid)]).toEqual([130, false]);
  const late = await runToEnd(
    stokehold('tune', '--yes', '--resume', '1', '--timeout', '1s', '--budget', '1s'),
    job.env,
  );
  expect(late.stdout).toContain('more than the budget has left');
  expect(stored(dataDir)).toMatchObject({
    runs: [{ trial: 0 }],
    trials: [{}, { decision: 'open' }],
    progress: null,
  });

  await runToEnd(stokehold('tune', '--yes', '--resume', '1', '--repeat', '3', '--timeout', '2m'), job.env);
  expect(stored(dataDir)).toMatchObject({
    runs: [{}, { overridden: [{ key: PARTITIONS, wanted: '3', actual: '7' }] }],
    trials: [
      {},
      { decision: 'reverted', judgement: { summary: expect.stringContaining('did not take effect') } },
    ],
  });
  await expect(tune(batchJob({ steps: NAP }), '--timeout', '2s')).rejects.toThrow(
    /time limit of 2 s[^]*No run of the job succeeded/,
  );
});

test('a change made by hand is a trial, on the Compare and Tune screens alike', async ({ page }) => {
  needs('browser');
  const hub = await serveHub([sample('unbuffered-writes'), sample('unbuffered-writes.fixed')]);
  const errors = collectErrors(page);
  const [fixed, slow] = await waitFor('the runs', async () => {
    const runs = await hub.get<{ id: number; state: string; app: { id: string } }[]>('/runs');
    return runs.filter(({ state }) => state === 'ended').length === 2 ? runs : undefined;
  });
  await page.goto(hub.dashboardUrl);
  await page.getByRole('link', { name: 'Compare' }).click();
  await page.getByLabel(`${slow.app.id} before`).check();
  await page.getByLabel(`${fixed.app.id} after`).check();
  await expect(page.getByTestId('comparison-verdict')).toContainText('Faster');
  await expect(page.getByRole('img', { name: 'CPU, before and after' })).toBeVisible();
  const picture = await savedBy(page, page.getByRole('button', { name: 'PNG' }));
  expect(await pixelsIn(page, picture, '#0a62a9')).toBeGreaterThan(1000);

  await page.getByRole('link', { name: 'Tune' }).click();
  await expect(page.getByText("Only the hub's own user can have it launch")).toBeVisible();
  await page.getByLabel('Name').fill('<i>Export</i>');
  await page.getByRole('button', { name: 'Create' }).click();
  await page.getByLabel('A run of the baseline').selectOption(String(slow.id));
  await page.getByRole('button', { name: 'Add to the baseline' }).click();
  await expect(page.getByRole('list', { name: 'Steps' })).toContainText('Buffer the reads and writes');
  await page.getByText('Try a change of your own').click();
  await page.getByLabel('What changed').fill('Buffer the writes');
  await page.getByRole('button', { name: 'Add the trial' }).click();
  await page.getByLabel('A run of trial 1').selectOption(String(fixed.id));
  await page.getByRole('button', { name: 'Add to trial 1' }).click();
  await expect(page.getByTestId('best')).toContainText('The best is trial 1');
  await expect(page.getByRole('region', { name: 'Trials' })).toContainText(
    /Faster, kept\s*Predicted saving: .* Measured: /,
  );
  await page.getByRole('button', { name: `Remove ${fixed.app.id}` }).click();
  await expect(page.getByTestId('best')).not.toContainText('The best is trial 1');
  await page.getByLabel('A run of trial 1').selectOption(String(fixed.id));
  await page.getByRole('button', { name: 'Add to trial 1' }).click();
  await expect(page.getByTestId('best')).toContainText('The best is trial 1');
  await page.getByLabel('Note').fill('A 64 KiB buffer');
  await page.getByLabel('Note').blur();
  await expect.poll(() => stored(hub.dataDir).trials[1].note).toBe('A 64 KiB buffer');
  expect(errors).toEqual([]);

  const shown = await runToEnd([...CLI, 'experiment', 'show', '1', '--data-dir', hub.dataDir]);
  expect(shown.stdout).toMatch(/Trial 1 \(code\): Buffer the writes \[kept\]\n +Note: A 64 KiB buffer/);
  expect(await (await hub.send('GET', '/experiments/1/report', undefined)).text()).toContain(
    '&lt;i&gt;Export',
  );
  expect((await hub.send('GET', '/experiments/2', undefined)).status).toBe(404);
  writeFileSync(join(hub.dataDir, 'experiments', '1', 'experiment.json'), '{"version":2}');
  expect(await hub.get('/experiments')).toMatchObject([
    { problem: expect.stringContaining('a later Stokehold') },
  ]);
});

test('the Tune screen launches and stops a job for its owner, and for no viewer @slow', async ({ page }) => {
  needs('browser', 'spark');
  const { command, env } = batchJob({ steps: NAP });
  const hub = await serveHub([], scratchFolder(), [
    'env',
    ...Object.entries(env).map((pair) => pair.join('=')),
  ]);
  await page.goto(hub.ownerUrl);
  await page.getByRole('link', { name: 'Tune' }).click();
  await page.getByLabel('Name').fill('Naps');
  await page.getByLabel('Command').fill('spark-submit job.py | tee log');
  await page.getByRole('button', { name: 'Create' }).click();
  await expect(page.getByRole('alert')).toContainText('No shell runs this command');
  await page.getByLabel('Command').fill(commandLine(command));
  await page.getByRole('button', { name: 'Create' }).click();
  await expect(page.getByText('side effects')).toBeVisible();

  const round = { rounds: 0, repeatSideEffects: true };
  const refused = [
    await hub.send('POST', '/experiments', { name: 'x', launch: { command } }),
    await hub.send('POST', '/experiments/1/rounds', round),
    await hub.send('POST', '/experiments/1/trials', {}),
    await hub.send('GET', '/experiments/1/output', undefined),
    await fetch(`${hub.url}/api/v1/experiments/1/rounds`, {
      ...{ method: 'POST', body: JSON.stringify(round) },
      headers: { authorization: `Bearer ${hub.ownerUrl.split('=')[1]}`, 'x-forwarded-for': '192.0.2.1' },
    }),
  ];
  expect(refused.map(({ status }) => status)).toEqual([403, 403, 403, 403, 403]);

  await page.getByRole('button', { name: 'Run the baseline' }).click();
  await expect(page.getByRole('heading', { name: 'Running the baseline: run 1 of 3' })).toBeVisible();
  await expect(page.getByRole('log')).toContainText('The job has begun.');
  const { jobPid } = stored(hub.dataDir).progress;
  await page.getByRole('button', { name: 'Stop' }).click();
  await expect(page.getByTestId('best')).toContainText('It was stopped');
  expect(isAlive(jobPid)).toBe(false);
});
