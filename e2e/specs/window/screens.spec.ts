import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RunSummary } from '../../../src-main/hub/runs/api-types';
import type { Report } from '../../../src-main/model/diagnosis/report';
import { serveHub } from '../../harness/product/product';
import { fixturePath } from '../fixtures/logs.fixture';
import { columnOf, openIn, pixelsIn, savedBy } from '../fixtures/screens.fixture';
import { collectErrors, expect, needs, paintedShare, test } from '../fixtures/test.fixture';

needs('browser');
test.use({ viewport: { width: 1280, height: 720 }, permissions: ['clipboard-read', 'clipboard-write'] });

test('a slow run shows cause, cost and fix at once, and leads to its stage and node', async ({ page }) => {
  const hub = await serveHub();
  const errors = collectErrors(page);
  await page.goto(hub.dashboardUrl);
  await expect(page.getByRole('heading', { level: 2 })).toContainText([
    'Connect to Spark',
    'Open an event log',
    'Explore a sample recording',
  ]);
  await page.getByRole('button', { name: 'slow link' }).click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Sample: slow link');
  const verdict = page.getByRole('region', { name: 'Verdict' });
  await expect(verdict).toContainText(/network link is full.*should save about \d+ s.*Fix\. Compress/s);
  await expect(verdict).toBeInViewport({ ratio: 1 });

  const axis = page.getByTestId('time-axis');
  await expect(axis).toContainText('0:00');
  await page.getByRole('button', { name: 'Show the evidence' }).click();
  await expect(axis).not.toContainText('0:00');
  await page.getByRole('button', { name: 'Copy the fix' }).click();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
    '--conf spark.io.compression.codec=zstd',
  );

  await test.step('a selection says what ran and what limited it, by mouse and by keys', async () => {
    const selection = page.getByRole('region', { name: 'Selection' });
    const band = (await page.getByTestId('evidence-band').boundingBox())!;
    await page.mouse.move(band.x + 30, band.y + 150);
    await page.mouse.down();
    await page.mouse.move(band.x + band.width - 30, band.y + 150, { steps: 2 });
    await page.mouse.up();
    await expect(selection).toContainText(
      /The network: the link of worker-\d was 9\d% full.*of 1 stage: stage 1/s,
    );
    await page.keyboard.press('Escape');
    await expect(selection).toBeHidden();
    await page.keyboard.type(`f${','.repeat(25)}${'>'.repeat(10)}`);
    await expect(selection).toContainText(/0:00\.0 to 0:06\.\d.*Start-up: no stage ran for 100%/s);
    await page.keyboard.press('Escape');
  });

  await test.step('the picture has the tracks that are scrolled out of sight too', async () => {
    const png = await savedBy(page, page.getByRole('button', { name: 'PNG' }));
    for (const colour of ['#3d8fc7', '#8fb4cc'])
      expect(await pixelsIn(page, png, colour)).toBeGreaterThan(200);
  });

  await page.getByRole('article').getByRole('link', { name: 'Stage 1' }).click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Stage 1');
  await expect.poll(() => paintedShare(page, /tasks on worker-1/, 'network')).toBeGreaterThan(0.5);
  await expect(page.getByRole('img', { name: /^Each task's duration/ })).toBeVisible();
  await expect(page.getByRole('row', { name: /^Fetch wait/ })).toBeVisible();
  await page.getByRole('tab', { name: 'Quantiles' }).press('ArrowRight');
  await expect(page.getByRole('table', { name: 'Tasks' }).getByRole('row')).toHaveCount(13);
  await page.getByRole('tab', { name: 'Stage graph' }).click();
  await expect(page.getByRole('group', { name: 'Stage graph' })).toContainText(/MiB.*Stage 0.*Stage 1/s);

  await page.getByRole('link', { name: /^worker-2/ }).click();
  await expect(page.getByRole('img', { name: /^Traffic of eth0: peak 4\.\d MB\/s/ })).toBeVisible();
  await expect(page.getByRole('region', { name: 'Machine' })).toContainText('eth0 40 Mbit/s');
  await expect(page.getByRole('row', { name: /^Spark executor/ })).toBeVisible();
  await page.keyboard.press('Alt+ArrowLeft');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Stage 1');
  await page.getByRole('button', { name: 'Forward' }).click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('worker-2');
  expect(errors).toEqual([]);

  await page.keyboard.press('Control+k');
  await page.keyboard.type('stage 77');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('alert')).toHaveText('This run has no stage 77 on record. See its stages.');
});

test('tables sort, filter and export, and a query shows its plan', async ({ page }) => {
  const hub = await serveHub();
  const runId = await openIn(hub, { sample: 'tpc-h-subset.stokehold' });
  await page.goto(`${hub.url}/#/runs/${runId}/stages?token=${hub.token}`);
  const stages = page.getByRole('table', { name: 'Stages' });
  await expect(columnOf(stages, 1).first()).toHaveText('0');
  await stages.getByRole('button', { name: 'Stage' }).click();
  await stages.getByRole('button', { name: 'Stage' }).click();
  await page.reload();
  await expect(columnOf(stages, 1).first()).toHaveText('30');
  await page.keyboard.press('Control+f');
  await page.keyboard.type('pricing SUMMARY');
  await expect(columnOf(stages, 1)).toHaveText(['9', '6', '4', '2']);
  const [heading, first] = (await savedBy(page, page.getByRole('button', { name: 'CSV' })))
    .toString()
    .split('\r\n');
  expect(heading).toMatch(/^\uFEFF"Stage","Name","Note","Tasks","Time \(ms\)"/);
  expect(first).toMatch(/^"9","Pricing summary","critical path",1,279,/);

  await stages.getByRole('link', { name: '9', exact: true }).click();
  await page.getByRole('tab', { name: 'SQL plan' }).click();
  await expect(page.getByRole('row', { name: /Scan parquet/ })).toContainText('1,200,000');
  await page.getByRole('button', { name: 'Graph' }).click();
  await expect(page.getByRole('group', { name: 'SQL plan' })).toContainText('1,185,179 rows');

  await page.goto(`${hub.url}/#/runs/${runId}/settings`);
  await page.getByRole('searchbox').fill('spark.master');
  await expect(page.getByRole('row', { name: /spark:\/\// })).toHaveCount(1);
  await page.goto(
    `${hub.url}/#/runs/${await openIn(hub, { sample: 'cached-regression.stokehold' })}/storage`,
  );
  await expect(page.getByRole('table', { name: 'Storage' })).toContainText('MiB');
});

test('runs are searched, renamed, pinned and deleted, and stay so', async ({ page }) => {
  const hub = await serveHub();
  for (const name of ['lz4', 'snappy']) await openIn(hub, { paths: [fixturePath(name)] });
  const sampleId = await openIn(hub, { sample: 'hot-key.stokehold' });
  await page.goto(`${hub.url}/#/runs?token=${hub.token}`);
  const names = page.getByRole('table', { name: 'Runs' }).getByRole('link');
  const title = '=HYPERLINK("x") <b>夜间</b>';

  await page.getByRole('button', { name: 'Rename lz4' }).press('Enter');
  await page.keyboard.type(title);
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: `Pin ${title}` }).click();
  await expect(names.first()).toHaveText(title);
  await expect(page.getByRole('button', { name: `Delete ${title}` })).toBeDisabled();
  expect((await hub.send('DELETE', '/runs/1', undefined)).status).toBe(409);
  expect((await savedBy(page, page.getByRole('button', { name: 'CSV' }))).toString()).toContain(
    `"'=HYPERLINK(""x"") <b>夜间</b>"`,
  );

  await page.getByRole('searchbox').fill('skewed');
  await expect(names).toHaveText(['Sample: hot key']);
  await page.getByRole('button', { name: 'Delete Sample' }).click();
  await page.keyboard.press('Escape');
  await expect(page.getByRole('button', { name: 'Delete Sample' })).toBeFocused();
  await page.keyboard.press('Enter');
  await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
  await expect(page.getByText('No row holds “skewed”')).toBeVisible();
  expect(await hub.get(`/runs/${sampleId}`)).toEqual({ error: `There is no run ${sampleId}.` });

  await hub.child.stop();
  const kept = await (await serveHub([], hub.dataDir)).get<RunSummary[]>('/runs');
  expect(kept.sort((a, b) => a.id - b.id).map((run) => [run.title, run.pinned])).toEqual([
    [title, true],
    [undefined, false],
  ]);
});

test('muting and thresholds change the findings, refuse bad values, and give way to flags', async ({
  page,
}) => {
  const hub = await serveHub();
  const runId = await openIn(hub, { sample: 'slow-link.stokehold' });
  const top = async (on = hub) => (await on.get<Report>(`/runs/${runId}/report`)).findings[0];
  expect(await top()).toMatchObject({ severity: 'critical' });
  await page.goto(`${hub.url}/#/settings?token=${hub.token}`);

  const share = page.getByLabel('criticalShare');
  await share.fill('7');
  await share.press('Enter');
  await expect(page.getByRole('alert')).toContainText('needs a number above 0 and at most 1, not "7"');
  await share.fill('0.9');
  await share.press('Enter');
  await expect.poll(top).toMatchObject({ rule: 'network-saturation', severity: 'warning' });

  const mute = page.getByRole('group', { name: 'network-saturation' }).getByLabel('Mute');
  await mute.check();
  await expect.poll(top).toBeUndefined();
  await page.goto(`${hub.url}/#/runs/${runId}`);
  await expect(page.getByTestId('verdict')).toContainText('network-saturation, which the settings mute');
  await page.getByRole('link', { name: 'Unmute it' }).click();
  await mute.uncheck();
  await expect.poll(top).toBeDefined();

  await hub.child.stop();
  expect(JSON.parse(readFileSync(join(hub.dataDir, 'preferences.json'), 'utf8'))).toEqual({
    version: 1,
    thresholds: { 'severity.criticalShare': 0.9 },
    mutedRules: [],
  });
  expect(await top(await serveHub(['--threshold', 'severity.criticalShare=0.1'], hub.dataDir))).toMatchObject(
    { severity: 'critical' },
  );
});
