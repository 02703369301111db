import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { VALUE_KINDS } from '../../../src-main/analysis/facts/settings/known-keys';
import { refusals } from '../../../src-main/analysis/facts/settings/refusals';
import { PROJECT, scratchFolder } from '../../harness/base/folders';
import { CLI, runToEnd, serveHub } from '../../harness/product/product';
import { probeSpark } from '../../harness/spark/probe';
import { collectErrors, expect, needs, test } from '../fixtures/test.fixture';

const sample = (name: string) => join(PROJECT, 'resources', 'samples', `${name}.stokehold`);
const plan = (line: string, ...more: string[]) => runToEnd([...CLI, 'plan', ...line.split(' '), ...more]);
const jsonOf = async (line: string, ...more: string[]) =>
  JSON.parse((await plan(line, ...more, '--json')).stdout);

test('the sizing commands print their figures, take sizes as people type them, and name what is wrong', async () => {
  const worked = await jsonOf('partitions --executor-memory 8 GiB --executor-cores 4 --dataset=100GB');
  expect(worked).toMatchObject({ schemaVersion: 1, model: { minPartitions: 87, maxPartitions: 173 } });
  const { stdout } = await plan('cluster --nodes 4 --cores 48 --memory 256g --manager yarn --no-dynamic');
  expect(stdout).toMatch(
    /--dynamic +no +given\n[^]*Executors +36 +As many as fit[^]*spark\.executor\.instances=36/,
  );
  for (const [line, message] of [
    ['cluster --nodes 4 --cores 48 --memory 256', '--memory needs a size'],
    ['cluster --nodes 4 --cores 8 --memory 16g --executor-memory 15g', 'A heap of up to 13g would fit'],
    ['memory --cache 1g --executor-cores 2', 'needs --executors'],
    ['check nothing.conf', 'no such file'],
  ])
    expect(await plan(line)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test("a run fills in the inputs, and its fix plan is the report's", async () => {
  const { inputs } = await jsonOf('partitions', sample('starved-memory'));
  expect(inputs).toContainEqual(expect.objectContaining({ name: 'dataset', origin: 'measured' }));
  const fix = await jsonOf('fix', sample('locality-wait'));
  const report = JSON.parse((await runToEnd([...CLI, 'analyze', sample('locality-wait'), '--json'])).stdout);
  expect(fix).toMatchObject(report.plan);
  expect((await plan('fix --export flags', sample('locality-wait'))).stdout).toBe(
    '--conf spark.locality.wait=0s\n',
  );
  expect((await plan('fix', sample('slow-link'))).stdout).toMatch(
    /Spark settings\n[^]*Other changes\n2\. Hardware: /,
  );
});

test('check reads a file from Windows and a pasted command, and --fail-on trips', async () => {
  const file = join(scratchFolder(), 'spark-defaults.conf');
  writeFileSync(file, '\ufeffspark.executor.memory=1.5g\r\nspark.locality.wait\t3\r\n', 'utf16le');
  const checked = await plan('check --fail-on critical', file);
  expect(checked).toMatchObject({ code: 1, stderr: expect.stringContaining('UTF-16') });
  expect(checked.stdout).toMatch(
    /CRITICAL refused, line 1\n[^]*Write 1536m[^]*line 2\n.*means 3 milliseconds/,
  );
  const command = 'spark-submit --executor-memory 4g job.py';
  expect(
    await runToEnd([
      'sh',
      '-c',
      'echo "$0" | "$@"',
      command,
      ...CLI,
      'plan',
      'check',
      '-',
      '--fail-on',
      'info',
    ]),
  ).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 setting in a command: no problem found'),
  });
});

test('real Spark starts with exported plans, has the pool that they model, and refuses what check refuses @slow', async () => {
  needs('spark');
  const memory = 'memory --executor-cores 1 --broadcast 600m --dataset 2g --partitions 8 --off-heap 0.25g';
  const { conf } = await jsonOf(memory);
  const partitions = `partitions --executor-cores 1 --dataset 2g --off-heap 0.25g --executor-memory ${conf['spark.executor.memory']} --memory-fraction ${conf['spark.memory.fraction']}`;
  const window = await jsonOf(partitions);
  const file = join(scratchFolder(), 'defaults');
  writeFileSync(
    file,
    `${(await plan(`${memory} --export defaults`)).stdout}spark.executor.extraJavaOptions -XX:+UseG1GC\n`,
  );
  const flags = (await plan(`${partitions} --export flags`)).stdout.trim();

  const samples = [
    '2',
    '2g',
    '2 g',
    '1.5g',
    '2GiB',
    '2GB',
    '30s',
    '1.5s',
    '2min',
    '0.5',
    '50%',
    'true',
    'TRUE',
    'yes',
    '"2"',
    '2,000',
    '',
  ];
  const values = [...VALUE_KINDS.keys()].flatMap((key) =>
    samples.map((value): [string, string] => [key, value]),
  );
  const real = await probeSpark(`--master 'local-cluster[1,1,4096]' --properties-file '${file}' ${flags}`, {
    sessions: [{}],
    values,
  });

  expect(real.sessions[0]).toMatchObject({ sum: 45, settings: { ...conf, ...window.conf } });
  expect(real.sessions[0].poolBytes! / 2 ** 20).toBeCloseTo(window.model.unifiedMiB, 0);
  const refused = values.map(([key, value]) =>
    refusals({ [key]: value }, '4.1').some(({ problem }) => problem.includes(`for ${key}, which takes`)),
  );
  const sparkSays = (answer: boolean) =>
    values.filter((_, at) => refused[at] && real.values[at] === answer).map(String);
  expect(sparkSays(true)).toEqual([]);
  expect(sparkSays(false).length).toBeGreaterThan(500);
});

test('the Planner follows its inputs, and a run fills them in', async ({ page }) => {
  needs('browser');
  const hub = await serveHub([sample('starved-memory')]);
  const errors = collectErrors(page);
  await page.goto(hub.dashboardUrl);
  await page.getByRole('link', { name: 'Fix plan' }).click();
  await expect(page.getByRole('row', { name: /^spark\./ }).first()).toBeVisible();
  await page.getByRole('link', { name: 'Size this job in the Planner' }).click();
  await expect(page.getByLabel('Nodes', { exact: true }).first()).toHaveAttribute('placeholder', '2');
  await expect(page.getByLabel('Dataset')).toHaveAccessibleDescription('measured');
  await expect(page.getByLabel('User data a task')).toHaveAccessibleDescription('assumed');

  await page.getByLabel('Fill in from a run').selectOption({ index: 0 });
  const picture = (name: RegExp) => page.getByRole('img', { name });
  await page.getByLabel('Cores a node').fill('48');
  await page.getByLabel('Memory a node').fill('256 GiB');
  await expect(picture(/^Executors take 45 of 48 cores/)).toBeVisible();
  await expect(picture(/^Memory asks for 109 to 216/)).toBeVisible();
  await page.getByLabel('Cache', { exact: true }).fill('72g');
  await expect(picture(/^The data: .*Storage 2 GiB/)).toBeVisible();
  await expect(picture(/^Memory asks for 191 to 381/)).toBeVisible();
  await page.getByRole('button', { name: 'spark-defaults.conf' }).click();
  await expect(page.getByRole('group', { name: 'Export' })).toContainText(/spark\.executor\.instances +36/);
  await page.getByLabel('Cache', { exact: true }).fill('9t');
  await expect(page.getByRole('alert')).toContainText('It would fit with any of');
  await expect(page.getByRole('group', { name: 'Export' })).toBeHidden();
  expect(errors).toEqual([]);

  await page.getByLabel('Cache', { exact: true }).fill('<b>9');
  await expect(page.getByRole('alert').first()).toContainText(
    '“Cache” needs a size with its unit, such as 512m, 1.5g or 16 GiB, not "<b>9"',
  );
  expect([
    (await hub.send('GET', '/plan?run=99', undefined)).status,
    (await hub.send('GET', '/plan?nodez=1', undefined)).status,
  ]).toEqual([404, 400]);
});
