import { serveHub, startAgentFor } from '../../harness/product/product';
import { fixturePath } from '../fixtures/logs.fixture';
import { freshSample } from '../fixtures/samples.fixture';
import { openIn, seriousFaults } from '../fixtures/screens.fixture';
import { expect, needs, test } from '../fixtures/test.fixture';

needs('browser');
test.use({ viewport: { width: 1280, height: 720 } });

test('axe finds nothing serious on any screen, in light or dark', async ({ page }) => {
  const hub = await serveHub();
  startAgentFor(hub, ['--name', 'node-a']);
  /** `sign` is text that the screen has only once its data has come. */
  async function check(sign: string, path?: string) {
    if (path !== undefined) await page.goto(`${hub.url}/#${path}`);
    await expect(page.getByText(sign).first()).toBeVisible();
    expect.soft(await seriousFaults(page), `${path ?? ''} ${sign}`).toEqual([]);
  }
  const press = (role: 'tab' | 'button', name: string) => page.getByRole(role, { name }).click();

  await check('needs its token', '/');
  await page.goto(hub.dashboardUrl);
  await freshSample(hub, 'node-a');
  await press('button', 'Options');
  await check('Explore a sample');
  const slow = await openIn(hub, { sample: 'slow-link.stokehold' });
  const fixed = await openIn(hub, { sample: 'slow-link.fixed.stokehold' });
  const sql = await openIn(hub, { sample: 'shuffled-small-table.stokehold' });
  const cached = await openIn(hub, { sample: 'cached-regression.stokehold' });
  await openIn(hub, { paths: [fixturePath('retried-stage')] });
  await hub.send('POST', '/experiments', { name: 'Shuffle', aim: 'time' });
  await hub.send('POST', '/experiments/1/trials/0/runs', { runId: slow });

  await check('Top finding', '/');
  await check('All cores', '/nodes/node-a');
  await check('Sample: slow link', '/runs');
  await press('button', 'Rename retried-stage');
  await check('Rename the run');
  await page.goto(`${hub.url}/#/runs/${slow}`);
  await expect(page.getByTestId('verdict')).toBeVisible();
  await page.keyboard.press('a');
  await check('What ran');
  await page.keyboard.press('Control+k');
  await check('This run');
  await page.keyboard.press('Escape');
  await page.keyboard.press('F1');
  await check('On a timeline');
  await page.keyboard.press('Escape');
  const tabs = {
    stages: 'Where it went',
    nodes: 'Peak link',
    executors: 'Slots',
    settings: 'spark.master',
    'what-if': 'In place of',
    'fix-plan': 'Proposed',
    'nodes/worker-1': 'All cores',
  };
  for (const [tab, sign] of Object.entries(tabs)) await check(sign, `/runs/${slow}/${tab}`);
  await check('In memory', `/runs/${cached}/storage`);

  await page.goto(`${hub.url}/#/runs/${sql}/stages`);
  await page.getByRole('table').getByRole('link').first().click();
  await check('Median');
  for (const [tab, sign] of [
    ['Tasks', 'Locality'],
    ['Stage graph', 'An arrow is'],
    ['SQL plan', 'Rows out'],
  ]) {
    await press('tab', tab);
    await check(sign);
  }
  await press('button', 'Graph');
  await check('Exchange');

  await check('Why these numbers', `/planner/${slow}`);
  await check('Next bottleneck', `/compare?before=${slow}&after=${fixed}`);
  await check('1. Shuffle', '/tune');
  await check('Save report', '/tune/1');
  await check('criticalShare', '/settings');
  await hub.send('POST', '/imports', { paths: [fixturePath('lz4'), fixturePath('snappy')] });
  await check('2 of 2 logs read', '/imports/6');
  await check('There is no run 99', '/runs/99');

  // That axe can see a fault at all, through the page's content security policy.
  await page.getByRole('alert').evaluate((alert) => (alert.style.color = '#eee'));
  expect(await seriousFaults(page)).toEqual([expect.stringContaining('light color-contrast')]);
});
