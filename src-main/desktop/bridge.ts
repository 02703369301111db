import { ipcMain, type BrowserWindow, type IpcMainEvent } from 'electron';
import { z } from 'zod';
import { messageOf } from '../model/base/errors';
import { attachTo } from './attach';
import type { KeptState } from './kept-state';
import { bringToFront } from './window';

const MOST_LAYOUT_LENGTH = 65_536;

/** Answers what the preload script offers, to the app's own window alone. */
export function answerPage(
  window: BrowserWindow,
  kept: KeptState,
  onOpened: (paths: string[]) => void,
): void {
  const own = window.webContents;
  function on<Given>(
    channel: string,
    schema: z.ZodType<Given>,
    act: (given: Given, event: IpcMainEvent) => void,
  ): void {
    ipcMain.on(channel, (event, given: unknown) => {
      const parsed = schema.safeParse(given);
      if (event.sender === own && parsed.success) act(parsed.data, event);
    });
  }
  ipcMain.handle('attach', ({ sender }, address: unknown) =>
    sender === own
      ? attachTo({ address: String(address) }).then(() => undefined, messageOf)
      : 'Only the first window may do that.',
  );
  on('opened', z.array(z.string()), onOpened);
  on('bring-to-front', z.unknown(), bringToFront.bind(undefined, window));
  on(
    'read-layout',
    z.unknown(),
    (_given, event) => (event.returnValue = JSON.stringify(kept.current.layout)),
  );
  on('save-layout', z.record(z.string(), z.unknown()), (layout) => {
    if (JSON.stringify(layout).length <= MOST_LAYOUT_LENGTH) kept.change({ layout });
  });
}
