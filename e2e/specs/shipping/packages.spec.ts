import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from '@playwright/test';
import { start, waitFor } from '../../harness/base/child';
import { PROJECT, scratchFolder } from '../../harness/base/folders';
import { runToEnd } from '../../harness/product/product';
import { dropOn, fixturePath } from '../fixtures/logs.fixture';
import { expect, freePort, needs, provisions, test } from '../fixtures/test.fixture';

const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** A repository of the files as they are now, committed or not. */
function freshRepository() {
  const folder = scratchFolder();
  run(
    PROJECT,
    'sh',
    '-ec',
    'git ls-files -co --exclude-standard | tar c --ignore-failed-read -T - | tar x -C "$0"',
    folder,
  );
  run(
    folder,
    'sh',
    '-ec',
    'git init -q; git add .; git -c user.name=test -c user.email=test@localhost commit -qm all',
  );
  return folder;
}

function packed() {
  const folder = freshRepository();
  symlinkSync(join(PROJECT, 'node_modules'), join(folder, 'node_modules'));
  return join(folder, run(folder, 'npm', 'pack', '--silent').trim());
}

for (const [name, source] of Object.entries({
  'npm pack': packed,
  'a git URL': () => `git+${pathToFileURL(freshRepository())}`,
})) {
  test(`installed from ${name}, the commands diagnose a log and stream this machine`, async () => {
    const prefix = scratchFolder();
    run(prefix, 'npm', 'install', '--global', '--install-links', '--prefix', prefix, source());
    const [stokehold, agent] = ['stokehold', 'stokehold-agent'].map((command) =>
      join(prefix, 'bin', command),
    );
    for (const codec of ['rolling-zstd', 'lz4', 'snappy'])
      expect(
        JSON.parse((await runToEnd([stokehold, 'analyze', fixturePath(codec), '--json'])).stdout).app.name,
      ).toBe(codec);

    const hub = start(
      [stokehold, 'serve', '--json', '--no-discover', '--port', '0', '--data-dir', scratchFolder()],
      {},
      prefix,
    );
    const { url, token, agentUrl, agentToken } = JSON.parse(await hub.line(/^{/));
    start([agent, '--hub', agentUrl], { STOKEHOLD_TOKEN: agentToken }, prefix);
    const get = async (path: string) =>
      (await fetch(`${url}/api/v1${path}`, { headers: { authorization: `Bearer ${token}` } })).json();
    await expect
      .poll(() => get('/nodes'))
      .toMatchObject([{ connected: true, latest: { cpuUser: expect.any(Number) } }]);
    expect(await (await fetch(url)).text()).toContain('<title>Stokehold</title>');
    expect((await get('/samples')).length).toBeGreaterThan(0);
    expect(readdirSync(join(prefix, 'lib', 'node_modules', 'stokehold', 'resources', 'agent'))).toContain(
      'manage.sh',
    );
  });
}

test('the Linux folder target starts with its fuses set, streams this machine and opens a log', async () => {
  needs('desktop');
  const runtime = process.env.STOKEHOLD_TEST_ELECTRON;
  const output = scratchFolder();
  run(
    PROJECT,
    process.execPath,
    '--import',
    'tsx',
    join('e2e', 'harness', 'product', 'package-folder.ts'),
    output,
    ...(runtime ? [runtime] : []),
  );
  const executable = join(output, 'linux-unpacked', 'stokehold-app');
  expect(existsSync(join(output, 'linux-unpacked', 'resources', 'app.asar'))).toBe(true);

  const port = await freePort();
  const settings = JSON.stringify({ dataDir: scratchFolder(), port: 0, discoverPorts: [] });
  // With that fuse blown, it is the app that starts, and not Node.
  const env = { ...provisions.desktop!.env, STOKEHOLD_HUB_SETTINGS: settings, ELECTRON_RUN_AS_NODE: '1' };
  const app = start([executable, '--no-sandbox', `--remote-debugging-port=${port}`], env, output);
  await waitFor('the window', () => app.errors().includes('The window is open.'), 30_000).catch(() =>
    expect(app.errors()).toBe(''),
  );
  const [window] = (await chromium.connectOverCDP(`http://127.0.0.1:${port}`, { noDefaults: true }))
    .contexts()
    .flatMap((context) => context.pages());
  await expect(window.getByRole('region', { name: 'Agents' })).toContainText('1 of 1 node streaming');
  await expect(window.getByRole('region', { name: 'Samples' })).toContainText('hot key');
  for (const codec of ['snappy', 'rolling-zstd']) {
    await dropOn(window, [fixturePath(codec)]);
    await expect(window.getByRole('heading', { name: codec, exact: true })).toBeVisible();
    await expect(window.getByTestId('verdict')).toBeVisible();
  }
});
