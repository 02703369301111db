import { cpSync, existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { ATTACH_VARIABLE } from '../../../src-main/hub/process/launch';
import { commandLine } from '../../../src-main/model/tuning/experiment-rows';
import { start, waitFor } from '../../harness/base/child';
import { scratchFolder } from '../../harness/base/folders';
import { CLI, overTls, runToEnd, serveHub, startAgentFor } from '../../harness/product/product';
import { batchJob } from '../../harness/spark/batch-job';
import { startSparkApp } from '../../harness/spark/spark-app';
import { closeApps, launch } from '../fixtures/desktop.fixture';
import { dropOn, FIXTURES, fixturePath, hugeLog } from '../fixtures/logs.fixture';
import {
  collectErrors,
  expect,
  freePort,
  needs,
  provisions,
  serveOnLoopback,
  test,
  watchFlawedJob,
} from '../fixtures/test.fixture';

needs('desktop');

test.afterEach(closeApps);

test('the window streams this machine, finds a real job, flags its fault, and reopens it @alone', async () => {
  needs('spark');
  const [dataDir, sparkPort] = [scratchFolder(), await freePort()];
  const app = await launch({ dataDir, discoverPorts: [sparkPort] });
  console.log(`Electron ${await app.evaluate(() => process.versions.electron)}`);
  const window = await app.firstWindow();
  const errors = collectErrors(window);
  await expect(window.getByRole('region', { name: 'Agents' })).toContainText('1 of 1 node streaming');

  const spark = await startSparkApp({ 'spark.app.name': 'Desktop job', 'spark.ui.port': String(sparkPort) });
  await window.getByRole('link', { name: 'Desktop job' }).click();
  await watchFlawedJob(window, spark, hostname());
  expect(errors).toEqual([]);
  await app.close();
  await spark.child.stop('SIGKILL');

  const again = await launch({ dataDir });
  const reopened = await again.firstWindow();
  await reopened.getByRole('link', { name: 'Desktop job' }).click();
  await expect(reopened.getByRole('article', { name: 'sys-time' })).toBeVisible();
  await expect(reopened.getByRole('list', { name: 'Gaps in the data' })).toContainText(
    'last moments were missed',
  );
});

test('logs of every codec open in place, by argument, drop and dialog, and a recording is saved', async () => {
  const dataDir = scratchFolder();
  const app = await launch({ dataDir, logPaths: [fixturePath('lz4')] });
  const window = await app.firstWindow();
  const errors = collectErrors(window);
  const expectRun = (name: string) =>
    expect(window.getByRole('heading', { name, exact: true })).toBeVisible();
  await expectRun('lz4');

  const folder = join(scratchFolder(), '昨晚 的日志');
  cpSync(fixturePath('rolling-zstd'), folder, { recursive: true });
  await dropOn(window, [folder]);
  await expectRun('rolling-zstd');
  await expect(window.getByText('From an event log')).toHaveAttribute('title', folder);

  const saved = join(scratchFolder(), 'saved.stokehold');
  await app.evaluate(({ session }, path) => {
    session.fromPartition('dashboard').on('will-download', (_event, item) => item.setSavePath(path));
  }, saved);
  await window.getByRole('button', { name: 'Export recording' }).click();
  await expect
    .poll(async () => (await runToEnd([...CLI, 'analyze', saved])).stdout)
    .toContain('rolling-zstd');

  await dropOn(window, [(await hugeLog()).path]);
  await expect(window.getByRole('progressbar', { name: 'Import' })).toHaveAttribute('value', /^[1-9]/);
  await window.getByRole('button', { name: 'Cancel' }).click();
  await expect(window.getByText('Nothing of it was kept')).toBeVisible();

  await window.locator('input[webkitdirectory]').setInputFiles(FIXTURES);
  await expect(window.getByRole('region', { name: 'Import' })).toContainText(
    'Opened fixtures 7 of 7 logs read',
  );
  expect(existsSync(join(dataDir, 'uploads'))).toBe(false);
  expect(errors).toEqual([]);
});

test('the window may launch a job, which is stopped when the app quits @slow', async () => {
  needs('spark');
  const { command, env } = batchJob({ steps: [{ workload: 'naps', arguments: { seconds: [600] } }] });
  const app = await launch({}, env);
  const window = await app.firstWindow();
  await window.getByRole('link', { name: 'Tune' }).click();
  await window.getByLabel('Name').fill('Naps');
  await window.getByLabel('Command').fill(commandLine(command));
  await window.getByRole('button', { name: 'Create' }).click();
  await window.getByRole('button', { name: 'Run the baseline' }).click();
  await expect(window.getByRole('log')).toContainText('Running Spark version');
  const isRunning = async () => (await runToEnd(['pgrep', '-f', env.SPARK_CONF_DIR!])).code === 0;
  expect(await isRunning()).toBe(true);
  await app.close();
  expect(await isRunning()).toBe(false);
});

test('the app attaches to a hub elsewhere by its pin, from its window and from the command line', async () => {
  const hub = await serveHub();
  startAgentFor(hub, ['--name', 'far-worker']);
  const address = overTls(hub).agentUrl.replace('wss', 'https').replace('/agent', '/');
  const wrong = address.replace(/pin=.*/, `pin=${'0'.repeat(64)}`);
  const app = await launch({});
  const home = await app.firstWindow();
  const attach = async (text: string) => {
    await home.getByLabel("The hub's location").fill(text);
    await home.getByRole('button', { name: 'Attach' }).click();
  };
  await attach(address.replace(/#.*/, ''));
  await expect(home.getByRole('alert')).toContainText('its certificate is not trusted');
  await attach(address);
  const far = await waitFor('the window', () =>
    app.windows().find((window) => window.url().startsWith('https')),
  );
  await far.getByLabel('Token').fill(hub.token);
  await far.getByRole('button', { name: 'Open' }).click();
  await expect(far.getByRole('region', { name: 'Agents' })).toContainText('far-worker');
  await expect(far.getByRole('region', { name: 'Another hub' })).toHaveCount(0);

  const direct = await launch({}, { [ATTACH_VARIABLE]: JSON.stringify({ address, token: hub.token }) });
  await expect((await direct.firstWindow()).getByRole('region', { name: 'Agents' })).toContainText(
    'far-worker',
  );
  expect(await runToEnd([...CLI, '--hub', wrong], provisions.desktop!.env)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('its certificate is not the pinned one'),
  });
});

test('the window is confined, and the hub is in a utility process', async () => {
  let visits = 0;
  const outside = await serveOnLoopback((_request, response) => response.end(String(++visits)));
  const app = await launch({});
  const window = await app.firstWindow();
  await expect(window.getByRole('region', { name: 'Agents' })).toBeVisible();
  const home = window.url();

  const preferences = await app.evaluate(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows()[0].webContents.getLastWebPreferences(),
  );
  expect(preferences).toMatchObject({
    sandbox: true,
    contextIsolation: true,
    nodeIntegration: false,
    webSecurity: true,
  });
  expect(
    await app.evaluate(({ app }) => app.getAppMetrics().map(({ type, name }) => `${type} ${name}`)),
  ).toContainEqual(expect.stringMatching(/^Utility (Stokehold hub|Node Utility Process)$/));
  expect(await app.evaluate(() => process.getActiveResourcesInfo())).not.toContain('TCPServerWrap');

  const tried = await window.evaluate(async (url) => {
    const script = document.createElement('script');
    script.textContent = 'document.body.dataset.ran = "yes"';
    document.head.append(script);
    const fetched = await fetch(url, { mode: 'no-cors' }).then(
      () => true,
      () => false,
    );
    const { state: location } = await navigator.permissions.query({ name: 'geolocation' });
    return {
      node: typeof require + typeof process,
      inline: document.body.dataset.ran,
      fetched,
      opened: globalThis.open(url),
      location,
    };
  }, outside.url);
  expect(tried).toEqual({
    node: 'undefinedundefined',
    inline: undefined,
    fetched: false,
    opened: null,
    location: 'denied',
  });

  const navigation = app.evaluate(
    ({ BrowserWindow }) =>
      new Promise((resolve) => {
        const { webContents } = BrowserWindow.getAllWindows()[0];
        webContents.once('will-navigate', (event) =>
          resolve({ prevented: event.defaultPrevented, url: webContents.getURL() }),
        );
      }),
  );
  await window.evaluate((url) => setTimeout(() => location.assign(url), 300), outside.url);
  expect(await navigation).toEqual({ prevented: true, url: home });
  expect([visits, app.windows().length]).toEqual([0, 1]);
});

test('`stokehold` opens the window, and passes on why it cannot', async () => {
  const { env } = provisions.desktop!;
  const dataDir = scratchFolder();
  const flags = ['--no-discover', '--data-dir', dataDir, '--port'];
  const port = String(await freePort());
  const app = start([...CLI, ...flags, port], env);
  await expect.poll(app.errors).toContain('The window is open.');

  const second = await runToEnd([...CLI, '--no-discover', '--port', port], env);
  expect(second).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`Port ${port} on 127.0.0.1 is already in use`),
  });

  // To the whole group, hub included, as at the end of a desktop session.
  await app.stop('SIGTERM');
  expect(await app.exited).toBe(0);
  expect(app.errors()).not.toContain('unexpectedly');
  // The hub went with it: the port and the folder are free.
  expect((await serveHub(['--port', port], dataDir)).url).toContain(port);
});

test('`stokehold` serves the dashboard instead when Electron cannot start', async () => {
  test.skip(process.platform !== 'linux', 'This breaks the X display.');
  const env = { ...provisions.desktop!.env, DISPLAY: 'unix:9999', WAYLAND_DISPLAY: '' };
  const app = start([...CLI, '--no-discover', '--data-dir', scratchFolder(), '--port', '0'], env);
  const address = (await app.line(/^Dashboard: /)).split(' ')[1];
  await expect
    .poll(app.errors)
    .toMatch(
      /^stokehold: Electron did not start \(.+\), so the dashboard is served for a browser instead\.\n$/,
    );
  expect((await fetch(address)).status).toBe(200);
});
