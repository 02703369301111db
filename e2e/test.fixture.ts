import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { test as base, expect, type Page } from '@playwright/test';
import { stopAll } from './lab/child';
import { removeScratchFolders } from './lab/folders';
import type { Provisions } from './lab/provision';
import { exportEvents } from './lab/scenarios';
import type { SparkApp } from './lab/spark-app';

export const provisions: Provisions = JSON.parse(process.env.STOKEHOLD_PROVISIONS ?? '{"missing":{}}');
// Playwright sets this for its workers, and the commands under test must not inherit it.
delete process.env.FORCE_COLOR;
const servers: Server[] = [];

export const test = base.extend<{ tidy: void }>({
  launchOptions: [
    async ({ launchOptions }, use) => {
      const { executablePath, env } = provisions.browser ?? {};
      await use({
        ...launchOptions,
        executablePath,
        env: { ...process.env, ...env } as Record<string, string>,
      });
    },
    { scope: 'worker' },
  ],
  tidy: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      await use();
      for (const server of servers.splice(0)) server.close().closeAllConnections();
      await stopAll();
      removeScratchFolders();
    },
    { auto: true },
  ],
});

export function needs(...things: (keyof Provisions['missing'])[]) {
  for (const thing of things) test.skip(thing in provisions.missing, provisions.missing[thing]);
}

export async function serveOnLoopback(listener?: RequestListener) {
  const server = createServer(listener);
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return { port, url: `http://127.0.0.1:${port}`, server };
}

export async function freePort() {
  const { port, server } = await serveOnLoopback();
  await once(server.close(), 'close');
  return port;
}

/** Script errors and CSP violations, which both show in the console. */
export function collectErrors(page: Page) {
  const errors: string[] = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  return errors;
}

/** The share of a track's canvas that is painted in one of the theme's colours. */
export function paintedShare(page: Page, track: RegExp, colourName: string) {
  return page
    .getByRole('img', { name: track })
    .locator('canvas')
    .evaluate((canvas: HTMLCanvasElement, name) => {
      const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`).trim();
      const wanted = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
      const { data } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
      let count = 0;
      for (let at = 0; at < data.length; at += 4)
        if (data[at + 3] === 255 && wanted.every((part, index) => data[at + index] === part)) count++;
      return count / (data.length / 4);
    }, colourName);
}

/** On the Run screen: runs a job whose tasks write without a buffer, and sees it all arrive before the job ends. */
export async function watchFlawedJob(page: Page, spark: SparkApp, host: string) {
  await expect(page.getByTestId('verdict')).toHaveText('No stage has started yet.');
  let finished = false;
  // Far more than can be done while this looks, so the job is sure to be running throughout.
  spark.run({ ...exportEvents(0, 4000, 2000), description: 'Export events' }).then(
    () => (finished = true),
    () => undefined,
  );

  const ended = async () =>
    Number(/(\d+) tasks? ended/.exec(await page.getByTestId('totals').innerText())?.[1]);
  await expect.poll(ended).toBeGreaterThan(0);
  const before = await ended();
  await expect.poll(ended).toBeGreaterThan(before);
  await expect
    .poll(() => paintedShare(page, new RegExp(`tasks on ${host}$`), 'stage-even'))
    .toBeGreaterThan(0.05);
  await expect.poll(() => paintedShare(page, new RegExp(`^CPU of ${host}:`), 'sys')).toBeGreaterThan(0.05);

  const finding = page.getByRole('article', { name: 'sys-time' });
  await expect(finding).toContainText(
    new RegExp(`Small reads and writes put \\d+% of CPU time in the kernel on ${host}`),
  );
  await expect(finding).toContainText('Buffer the reads and writes');
  await expect(page.getByTestId('verdict')).toContainText('Fixing it should save');
  await expect(page.getByText('● live')).toBeVisible();
  expect(finished).toBe(false);
}
export { expect };
