import { CLI, runToEnd, serveHub, startAgentFor } from '../../harness/product/product';
import { startSparkApp } from '../../harness/spark/spark-app';
import {
  collectErrors,
  expect,
  freePort,
  needs,
  serveOnLoopback,
  test,
  watchFlawedJob,
} from '../fixtures/test.fixture';

needs('browser');

test.describe('with Spark @alone', () => {
  needs('spark');

  test('shows a real job and its machine live, flags its fault, and keeps the run', async ({ page }) => {
    const errors = collectErrors(page);
    const sparkPort = String(await freePort());
    const hub = await serveHub(['--discover-ports', sparkPort]);
    startAgentFor(hub, ['--name', 'node-a']);
    await page.goto(hub.dashboardUrl);
    await expect(page.getByRole('row', { name: /node-a/ })).toContainText('streaming');
    expect(page.url()).not.toContain(hub.token);

    const name = '<img src=x onerror=alert(1)> 夜间 export';
    const spark = await startSparkApp({ 'spark.app.name': name, 'spark.ui.port': sparkPort });
    await page.getByRole('link', { name }).click();
    await expect(page.getByRole('heading', { level: 1 })).toHaveText(name);
    await watchFlawedJob(page, spark, 'node-a');

    await test.step('`analyze` prints the same finding, from the driver and the samples at hand', async () => {
      const printed = await runToEnd([
        ...CLI,
        'analyze',
        spark.url,
        '--data-dir',
        hub.dataDir,
        '--fail-on',
        'warning',
      ]);
      expect(printed).toMatchObject({
        code: 1,
        stderr: '',
        stdout: expect.stringContaining('sys-time: Small reads and writes'),
      });
    });

    await test.step('the cluster screen links to the evidence', async () => {
      await page.getByRole('link', { name: 'Cluster', exact: true }).click();
      await page.getByRole('region', { name: 'Live findings' }).getByRole('link').click();
      await expect(page.getByRole('button', { name: 'Fit', exact: true })).toBeEnabled();
      await expect(page.getByTestId('evidence-band')).toBeVisible();
    });

    await test.step('the axis moves on while it follows, and holds still while paused', async () => {
      const axis = () => page.getByTestId('time-axis').innerHTML();
      const totals = () => page.getByTestId('totals').innerText();
      await page.getByRole('button', { name: 'Follow live' }).click();
      await expect.poll(axis).not.toBe(await axis());
      await page.getByRole('button', { name: 'Pause' }).click();
      const held = await axis();
      await expect.poll(totals).not.toBe(await totals());
      expect(await axis()).toBe(held);
      expect((await hub.send('DELETE', '/runs/1', undefined)).status).toBe(409);
    });

    await spark.child.stop('SIGKILL');
    await expect(page.getByRole('list', { name: 'Gaps in the data' })).toContainText(
      "The run's last moments were missed",
    );

    await expect(page.getByRole('complementary', { name: 'Notifications' })).toContainText(
      `${name} ended after`,
    );

    await test.step('all tracks share the cursor and the zoom', async () => {
      const axis = page.getByTestId('time-axis');
      await page.keyboard.press('f');
      await expect(axis).toContainText('0:00');
      const box = (await axis.boundingBox())!;
      await page.mouse.move(box.x + box.width * 0.7, box.y + 120);
      await expect(page.getByRole('status').filter({ hasText: /^user \d+% · sys [1-9]\d%/ })).toBeVisible();
      await expect(page.getByRole('status').filter({ hasText: /^Stage 0 .* Export events/ })).toBeVisible();
      await page.mouse.down();
      await page.mouse.move(box.x + box.width * 0.9, box.y + 120);
      await page.mouse.up();
      await page.keyboard.press('z');
      await expect(axis).not.toContainText('0:00');
    });
    expect(errors).toEqual([]);

    await test.step('the run stays on screen without a hub, and reopens with the next', async () => {
      const verdict = await page.getByTestId('verdict').innerText();
      await hub.child.stop('SIGKILL');
      await expect(page.getByText('What you see is stale')).toBeVisible();
      await expect(page.getByTestId('verdict')).toHaveText(verdict);
      await serveHub(['--port', new URL(hub.url).port], hub.dataDir);
      await expect(page.getByText('What you see is stale')).toBeHidden();
      await page.reload();
      await expect(page.getByRole('article', { name: 'sys-time' })).toContainText('on node-a');
    });
  });

  test('follows a typed address, and lets a host be matched to an agent by hand', async ({ page }) => {
    const hub = await serveHub();
    // Two agents on this machine both answer to its names, so neither can be chosen automatically.
    for (const name of ['node-a', 'node-b']) startAgentFor(hub, ['--name', name]);
    const spark = await startSparkApp({});
    await page.goto(hub.dashboardUrl);
    await page.getByLabel('Address').fill(`${spark.url}/jobs/job/?id=0`);
    await page.getByRole('button', { name: 'Connect' }).click();
    await expect(page.getByRole('list', { name: 'Gaps in the data' })).toContainText('No agent data for');
    await page.getByText('Match hosts to agents').click();
    await page.getByRole('combobox').selectOption('node-b');
    await expect(page.getByRole('img', { name: /^CPU of node-b: peak/ })).toBeVisible();
    await expect(page.getByRole('list', { name: 'Gaps in the data' })).toBeHidden();
  });
});

test("asks for the token, names bad input, and shows an agent's name as text", async ({ page }) => {
  const hub = await serveHub();
  const name = '<script>alert(1)</script><b>w1';
  startAgentFor(hub, ['--name', name]);
  startAgentFor({ ...hub, agentToken: 'wrong' });
  await page.goto(`${hub.url}/#?token=wrong`);
  await expect(page.getByRole('alert')).toHaveText('The token was refused.');
  await page.getByLabel('Token').fill(` ${hub.token} `);
  await page.getByRole('button', { name: 'Open' }).click();
  await expect(page.getByRole('cell', { name, exact: true })).toBeVisible();
  await expect(page.getByRole('region', { name: 'Nodes by time' })).toContainText(name);
  await expect(page.getByRole('region', { name: 'Hub problems' })).toContainText('its token is wrong');

  const other = await serveOnLoopback((_request, response) => response.end('<title>Grafana</title>'));
  await page.getByLabel('Address').fill(other.url);
  await page.getByRole('button', { name: 'Connect' }).click();
  await expect(page.getByRole('alert')).toContainText(
    'is not a Spark UI: its API address gave a page titled "Grafana"',
  );

  await page.goto(`${hub.url}/#/runs/99`);
  await expect(page.getByRole('alert')).toContainText('There is no run 99.');
});
