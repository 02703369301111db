import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Report } from '../../../src-main/model/diagnosis/report';
import type { WhatIfAnswer } from '../../../src-main/model/diagnosis/what-if';
import { PROJECT, scratchFolder } from '../../harness/base/folders';
import { CLI, runToEnd, serveHub } from '../../harness/product/product';
import { plainLog } from '../fixtures/logs.fixture';
import { collectErrors, expect, needs, test } from '../fixtures/test.fixture';

const sample = (name: string) => join(PROJECT, 'resources', 'samples', `${name}.stokehold`);
const analyze = (...args: string[]) => runToEnd([...CLI, 'analyze', ...args]);
const reportOf = async (...args: string[]): Promise<Report> =>
  JSON.parse((await analyze(...args, '--json')).stdout);

test('--fail-on tells a faulty run from its twin', async () => {
  const faulty = await analyze(sample('slow-link'), '--fail-on', 'warning');
  expect(faulty.code).toBe(1);
  expect(faulty.stdout).toContain('network-saturation');
  expect((await analyze(sample('slow-link.fixed'), '--fail-on', 'warning')).code).toBe(0);
});

test('--what-if answers the questions that it is asked, and names what is wrong with others', async () => {
  const questions = ['--what-if', 'link=10', '--what-if', 'executors=1,no-skew'];
  const { app, whatIf } = await reportOf(sample('slow-link'), ...questions);
  expect(whatIf.map(({ question }) => question)).toEqual([
    { linkFactor: 10 },
    { executors: 1, noSkew: true },
  ]);
  expect(whatIf[0].duration!.highMs).toBeLessThan(app.durationMs);
  expect(whatIf[1].duration!.expectedMs).toBeGreaterThan(app.durationMs);
  for (const [question, message] of [
    ['executors=0', 'needs a whole number from 1'],
    ['link=fast', 'not "fast"'],
    ['memory=8g', 'does not know "memory=8g"'],
  ]) {
    expect(await analyze(sample('slow-link'), '--what-if', question)).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  }
});

test('--html writes a page that loads nothing else, and keeps names as text', async ({ page }) => {
  needs('browser');
  const folder = scratchFolder();
  const errors = collectErrors(page);
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  const show = async (source: string, name: string) => {
    const file = join(folder, name);
    expect((await analyze(source, '--html', file)).code).toBe(0);
    await page.goto(pathToFileURL(file).href);
    return page.url();
  };

  const first = await show(sample('slow-link'), 'slow link.html');
  const [finding] = (await reportOf(sample('slow-link'))).findings;
  await expect(page.getByRole('article').first()).toContainText(finding.title);
  // Its tasks, CPU, network and disk.
  await expect(page.locator('.track', { hasText: finding.hosts[0] }).locator('svg')).toHaveCount(4);
  await expect(page.getByRole('row', { name: /links 10 times as fast/ })).toContainText('shorter');

  const name = '</title><img src=x onerror=alert(1)> & co';
  const log = join(folder, 'log');
  const events = (await plainLog('snappy')).replaceAll(
    /"(App Name|spark.job.description)":"[^"]*"/g,
    `"$1":"${name}"`,
  );
  writeFileSync(log, events);
  const second = await show(log, 'named.html');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(name);
  await expect(page.getByRole('cell', { name }).first()).toBeVisible();
  expect(readFileSync(join(folder, 'named.html'), 'utf8')).not.toContain('<img');
  expect([requests, errors]).toEqual([[first, second], []]);

  expect(await analyze(log, '--html', join(folder, 'none', 'x.html'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('cannot be written'),
  });
});

test("a sample opens with its cause, each stage's budget, and answers to what-if questions", async ({
  page,
}) => {
  needs('browser');
  const hub = await serveHub();
  const errors = collectErrors(page);
  await page.goto(hub.dashboardUrl);
  await page.getByRole('button', { name: 'slow link', exact: true }).click();
  await expect(page.getByText('A recording')).toBeVisible();
  await expect(page.getByRole('article', { name: 'network-saturation' })).toBeVisible();
  await expect(page.getByTestId('verdict')).toContainText('Fixing it should save');
  const { budget, app } = await hub.get<Report>('/runs/1/report');

  await page.getByRole('navigation').getByRole('link', { name: 'Stages' }).click();
  const stages = page.getByRole('table', { name: 'Stages' }).getByRole('row');
  await expect(stages).toHaveCount(1 + budget.stages.length);
  await expect(stages.nth(1)).toContainText('fetch wait');

  await page.getByRole('link', { name: 'What if' }).click();
  await page.getByLabel('Links, times as fast').fill('2');
  await expect(page.getByRole('row', { name: /links 2 times as fast/ })).toContainText('shorter');
  const faster = (factor: number) => hub.get<WhatIfAnswer>(`/runs/1/what-if?linkFactor=${factor}`);
  const [twice, tenfold] = [(await faster(2)).duration!, (await faster(10)).duration!];
  expect(twice.expectedMs).toBeLessThan(app.durationMs);
  expect(tenfold.expectedMs).toBeLessThan(twice.expectedMs);
  expect(errors).toEqual([]);

  await page.getByLabel('Executors').fill('0');
  await expect(page.getByRole('alert')).toContainText('executors');
  expect((await hub.send('POST', '/imports', { sample: '../../package.json' })).status).toBe(400);
});
