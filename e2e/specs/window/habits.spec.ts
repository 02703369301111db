import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ElectronApplication } from '@playwright/test';
import { PROJECT, scratchFolder } from '../../harness/base/folders';
import { CLI, runToEnd } from '../../harness/product/product';
import { closeApps, launch } from '../fixtures/desktop.fixture';
import { fixturePath } from '../fixtures/logs.fixture';
import { expect, needs, provisions, test } from '../fixtures/test.fixture';

needs('desktop');
test.afterEach(closeApps);

const SAMPLE = join(PROJECT, 'resources', 'samples', 'slow-link.stokehold');

const chooseInMenu = (app: ElectronApplication, id: string) =>
  app.evaluate(({ Menu }, id) => void Menu.getApplicationMenu()!.getMenuItemById(id)!.click(), id);
const recentOf = (app: ElectronApplication) =>
  app.evaluate(({ Menu }) =>
    Menu.getApplicationMenu()!
      .getMenuItemById('recent')!
      .submenu!.items.slice(0, -2)
      .map(({ label }) => label),
  );
const boundsOf = (app: ElectronApplication) =>
  app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].getBounds());

test('menus, a second launch and recent files open logs, and the window comes back as it was left', async () => {
  const dataDir = scratchFolder();
  const app = await launch({ dataDir });
  const window = await app.firstWindow();
  const heading = window.getByRole('heading', { level: 1 });
  await expect(heading).toHaveText('Find out why a Spark job is slow');

  const choosing = window.waitForEvent('filechooser');
  await chooseInMenu(app, 'library');
  await expect(heading).toHaveText('Runs');
  await chooseInMenu(app, 'open-file');
  await (await choosing).setFiles(fixturePath('lz4'));
  await expect(heading).toHaveText('lz4');
  await chooseInMenu(app, 'back');
  await expect(heading).toHaveText('Runs');

  const second = await runToEnd(
    [...CLI, '--no-discover', '--data-dir', dataDir, SAMPLE],
    provisions.desktop!.env,
  );
  expect(second).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('is open on this data folder already'),
  });
  await expect(window.getByTestId('verdict')).toContainText('The network link is full');
  expect(app.windows()).toHaveLength(1);
  await expect.poll(() => recentOf(app)).toEqual([SAMPLE, fixturePath('lz4')]);

  const picture = join(scratchFolder(), 'timeline.png');
  await app.evaluate(({ session }, path) => {
    session.fromPartition('dashboard').on('will-download', (_event, item) => item.setSavePath(path));
  }, picture);
  await window.getByRole('button', { name: 'PNG' }).click();
  await expect(() => expect(readFileSync(picture).length).toBeGreaterThan(20_000)).toPass();

  await window.getByRole('separator').press('ArrowLeft');
  await chooseInMenu(app, 'dark');
  await app.evaluate(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows()[0].setBounds({ x: 60, y: 40, width: 1100, height: 700 }),
  );
  await expect.poll(() => boundsOf(app)).toMatchObject({ width: 1100 });
  const left = await boundsOf(app);
  await app.close();

  const again = await launch({ dataDir });
  const reopened = await again.firstWindow();
  await expect(reopened.getByRole('region', { name: 'Applications' })).toContainText('lz4');
  expect(await boundsOf(again)).toEqual(left);
  expect(await again.evaluate(({ nativeTheme }) => nativeTheme.themeSource)).toBe('dark');
  await again.evaluate(
    ({ Menu }) => void Menu.getApplicationMenu()!.getMenuItemById('recent')!.submenu!.items[1].click(),
  );
  await expect(reopened.getByRole('heading', { level: 1 })).toHaveText('lz4');
  await expect(reopened.getByRole('separator')).toHaveAttribute('aria-valuenow', '400');
});

test('a killed hub is started again under the open window, and a damaged window file is left alone', async () => {
  const dataDir = scratchFolder();
  writeFileSync(join(dataDir, 'desktop.json'), '{"version":1,"bounds"');
  const app = await launch({ dataDir, logPaths: [SAMPLE] });
  const window = await app.firstWindow();
  await expect(window.getByTestId('verdict')).toContainText('The network link is full');
  const hubPid = () =>
    app.evaluate(
      ({ app }) =>
        app.getAppMetrics().find(({ name }) => /^(Stokehold hub|Node Utility Process)$/.test(name ?? ''))
          ?.pid,
    );
  const firstPid = (await hubPid())!;

  process.kill(firstPid, 'SIGKILL');
  await expect(window.getByRole('complementary', { name: 'Notifications' })).toContainText(
    'The hub stopped, and was started again',
  );
  await expect(window.getByText('What you see is stale')).toBeHidden();
  expect(await hubPid()).not.toBe(firstPid);
  await window.getByRole('link', { name: 'Executors' }).click();
  await expect(window.getByRole('row', { name: /worker-2/ })).toBeVisible();
  await window.keyboard.press('Control+1');
  await expect(window.getByRole('region', { name: 'Agents' })).toContainText('1 of 1 node streaming');
  await app.close();
  expect(readFileSync(join(dataDir, 'desktop.json'), 'utf8')).toBe('{"version":1,"bounds"');
});
