import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Locator, Page } from '@playwright/test';
import type { BrowserWindow } from 'electron';
import { tokenFile } from '../../src-main/hub/data-folder/tokens';
import { maximum, quantile } from '../../src-main/model/base/statistics';
import { formatDuration } from '../../src-main/model/base/units';
import { waitFor } from '../harness/base/child';
import { scratchFolder } from '../harness/base/folders';
import { installDesktop, launchApp, type Desktop } from '../harness/browsers/electron-install';
import { simulateAgent } from '../harness/product/simulated-agent';
import { markdownTable } from '../lab/markdown';
import { createLargeRun } from './large-run';
import { runBenchmark } from './run';
import { storeRun } from './stored-run';

/** How soon the desktop app shows its first screen, and how long its frames take while large runs are panned and zoomed. */

const LAUNCHES = 7;
const FRAMES = 400;
const FLEET = 1000;
const FLEET_SETTLE_MS = 30_000;

async function launches(
  desktop: Desktop,
  what: string,
  dataDir: () => string,
  sign: string,
): Promise<string[]> {
  const timesMs = [];
  for (let launch = 0; launch < LAUNCHES; launch++) {
    const [folder, beganMs] = [dataDir(), performance.now()];
    const app = await launchApp(desktop, { dataDir: folder });
    const page = await app.firstWindow();
    await waitFor('the first screen', () => page.getByText(sign).first().isVisible(), 30_000, 25);
    timesMs.push(performance.now() - beganMs);
    await app.close();
  }
  return [what, formatDuration(quantile(timesMs, 0.5)), formatDuration(maximum(timesMs))];
}

/** Each is done to `target` before frame number `frame`, in the page. Zooms and pans go back and forth. */
const GESTURES = {
  'zoom and pan': `
    const { left, top, width } = target.getBoundingClientRect();
    const at = { clientX: left + 0.6 * width, clientY: top + 100, bubbles: true, cancelable: true };
    const wheel = [{ ctrlKey: true, deltaY: -40 }, { deltaX: 20 }, { deltaX: -20 }, { ctrlKey: true, deltaY: 39 }];
    target.dispatchEvent(new PointerEvent('pointermove', at));
    target.dispatchEvent(new WheelEvent('wheel', { ...at, ...wheel[Math.floor(frame / 50) % 4] }));`,
  scroll: 'target.scrollTop += frame < 200 ? 80 : -80;',
};

/** From one animation frame to the next, so with the page's work, the drawing and the waiting for a core. */
async function frames(
  page: Page,
  what: string,
  target: Locator,
  gesture: keyof typeof GESTURES,
): Promise<string[]> {
  await target.locator('canvas').first().waitFor({ timeout: 120_000 });
  await sleep(1500);
  await target.evaluate((element: unknown) => Reflect.set(globalThis, 'target', element));
  const [timesMs, answers] = await page.evaluate<[number[], number]>(`(async () => {
    let answers = 0;
    const observer = new PerformanceObserver((list) => {
      answers += list.getEntries().filter(({ name }) => /points=|heat-map/.test(name)).length;
    });
    observer.observe({ type: 'resource' });
    const timesMs = [];
    for (let frame = 0, lastMs = performance.now(); frame < ${FRAMES}; frame++) {
      ${GESTURES[gesture]}
      await new Promise(requestAnimationFrame);
      timesMs.push(-lastMs + (lastMs = performance.now()));
    }
    observer.disconnect();
    return [timesMs, answers];
  })()`);
  if (answers === 0) throw new Error(`${what}: the page fetched nothing, so the gesture had no effect.`);
  return [what, ...[0.5, 0.95, 1].map((share) => formatDuration(quantile(timesMs, share))), String(answers)];
}

function storeLargeRuns(dataDir: string): [manyTasks: number, manyNodes: number] {
  const [manyTasks, manyNodes] = [createLargeRun(), createLargeRun(FLEET, 8)];
  manyTasks.addStages(1, 100_000);
  for (let stage = 0; stage < 2; stage++) manyNodes.addStages(1, 50_000);
  return [storeRun(dataDir, manyTasks, 'many-tasks'), storeRun(dataDir, manyNodes, 'many-nodes')];
}

await runBenchmark(async () => {
  const desktop = await installDesktop();
  const dataDir = scratchFolder();
  const [manyTasks, manyNodes] = storeLargeRuns(dataDir);
  console.log(
    markdownTable(
      ['Launch', 'Median', 'Slowest'],
      [
        await launches(desktop, 'The first, with an empty data folder', scratchFolder, 'Explore a sample'),
        await launches(desktop, 'With the two runs below stored', () => dataDir, 'Constructed'),
      ],
    ),
  );

  const app = await launchApp(desktop, { dataDir });
  const page = await app.firstWindow();
  await app.evaluate((electron: { BrowserWindow: typeof BrowserWindow }) =>
    electron.BrowserWindow.getAllWindows()[0]?.setBounds({ x: 0, y: 0, width: 1920, height: 1080 }),
  );
  await page.getByRole('region', { name: 'Applications' }).waitFor();
  const surface = page.getByRole('group', { name: 'Timeline' });
  async function pan(what: string, path: string): Promise<string[]> {
    await page.evaluate(`location.hash = '/runs'`);
    await page.getByRole('table', { name: 'Runs' }).waitFor();
    await page.evaluate(`location.hash = '${path}'`);
    return frames(page, what, surface, 'zoom and pan');
  }
  const rows = [
    await pan('Run: 100,000 tasks on 50 nodes', `/runs/${manyTasks}`),
    await pan('Stage: 100,000 tasks', `/runs/${manyTasks}/stages/0`),
    await pan('Node: 48 cores, 4 disks', `/runs/${manyTasks}/nodes/node-0`),
    await pan('Run: 100,000 tasks on 1,000 nodes', `/runs/${manyNodes}`),
  ];
  await page.getByText('Hosts: 4 of').click();
  for (let host = 4; host < 32; host++) await page.getByRole('checkbox', { checked: false }).first().click();
  await page.keyboard.press('Escape');
  rows.push(await frames(page, 'The same, with 32 hosts shown', surface, 'zoom and pan'));

  const token = readFileSync(tokenFile(dataDir, 'agent'), 'utf8').trim();
  const agents = Array.from({ length: FLEET }, (_, number) =>
    simulateAgent(number, `ws://${new URL(page.url()).host}/agent`, token),
  );
  await page.evaluate(`location.hash = '/'`);
  await page.getByText('1,001 of 1,001 nodes').waitFor({ timeout: 120_000 });
  await sleep(FLEET_SETTLE_MS);
  const heatMap = page.getByRole('region', { name: 'Nodes by time' }).locator('.box');
  rows.push(await frames(page, 'Cluster: scrolling 1,000 live nodes', heatMap, 'scroll'));
  for (const agent of agents) agent.stop();
  await app.close();
  console.log(
    `\n${markdownTable(['Screen', 'Median frame', '95th percentile', 'Longest', 'Answers drawn'], rows)}\n`,
  );
});
