import { tick } from 'svelte';
import { messageOf } from '../../src-main/model/base/errors';
import type { Cell } from './csv';
import { tell } from './notices.svelte';

/** The browser reads a blob after the click has returned. */
const BLOB_KEPT_MS = 60_000;

/** While a picture is taken, tracks that are scrolled out of sight are drawn too. */
export const picture = $state({ isBeingTaken: false });

export function saveBlob(blob: Blob, fileName: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(blob);
  link.download = fileName;
  link.click();
  setTimeout(URL.revokeObjectURL.bind(URL, link.href), BLOB_KEPT_MS);
}

async function save(name: string, ending: string, make: () => Promise<Blob | null>): Promise<void> {
  const fileName = `${name
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .slice(0, 100)}.${ending}`;
  try {
    const blob = await make();
    if (!blob) throw new Error('It is too large for one picture. Show less of it.');
    saveBlob(blob, fileName);
  } catch (error) {
    tell({ title: `${fileName} was not saved`, body: messageOf(error) });
  }
}

export function saveCsv(name: string, rows: Cell[][]): Promise<void> {
  return save(name, 'csv', async () => new Blob([(await import('./csv')).csvOf(rows)], { type: 'text/csv' }));
}

export function savePng(name: string, element: HTMLElement): Promise<void> {
  return save(name, 'png', async () => {
    const { toBlob } = await import('html-to-image');
    picture.isBeingTaken = true;
    try {
      await tick();
      const backgroundColor = getComputedStyle(element).getPropertyValue('--panel');
      return await toBlob(element, {
        backgroundColor,
        pixelRatio: 2,
        skipFonts: true,
        style: { margin: '0' },
      });
    } finally {
      picture.isBeingTaken = false;
    }
  });
}
