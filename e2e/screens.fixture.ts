import { readFileSync } from 'node:fs';
import AxeBuilder from '@axe-core/playwright';
import type { Locator, Page } from '@playwright/test';
import type { ImportView } from '../src-main/hub/api-types-imports';
import { waitFor } from './lab/child';
import type { RunningHub } from './lab/product';

/** Resolves to the run's id. */
export async function openIn(hub: RunningHub, body: { sample: string } | { paths: string[] }) {
  const { importId } = await (await hub.send('POST', '/imports', body)).json();
  const done = await waitFor('the import', async () => {
    const view = await hub.get<ImportView>(`/imports/${importId}`);
    return view.state === 'done' && view;
  });
  return done.runIds[0];
}

export async function savedBy(page: Page, button: Locator) {
  const [download] = await Promise.all([page.waitForEvent('download'), button.click()]);
  return readFileSync(await download.path());
}

/** How many of a PNG file's pixels have this colour. */
export function pixelsIn(page: Page, png: Buffer, hex: string) {
  return page.evaluate(
    async ([base64, hex]) => {
      const image = await createImageBitmap(
        new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]),
      );
      const context = new OffscreenCanvas(image.width, image.height).getContext('2d')!;
      context.drawImage(image, 0, 0);
      const pixels = new Uint32Array(context.getImageData(0, 0, image.width, image.height).data.buffer);
      const wanted = parseInt(`ff${hex.slice(5, 7)}${hex.slice(3, 5)}${hex.slice(1, 3)}`, 16);
      return pixels.filter((pixel) => pixel === wanted).length;
    },
    [png.toString('base64'), hex],
  );
}

export const columnOf = (table: Locator, place: number) => table.locator(`tbody td:nth-child(${place})`);

/** What axe calls serious or worse. Only contrast depends on the theme. */
export async function seriousFaults(page: Page) {
  const faults = [];
  for (const colorScheme of ['light', 'dark'] as const) {
    await page.emulateMedia({ colorScheme });
    const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ['violations'] });
    const { violations } = await (
      colorScheme === 'light' ? axe : axe.withRules(['color-contrast', 'link-in-text-block'])
    ).analyze();
    for (const { id, impact, nodes } of violations)
      if (impact === 'serious' || impact === 'critical')
        faults.push(`${colorScheme} ${id}: ${nodes[0].html.slice(0, 160)} ${nodes[0].failureSummary}`);
  }
  return faults;
}
