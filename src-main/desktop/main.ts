import { join } from 'node:path';
import { app, BrowserWindow, dialog, ipcMain, session } from 'electron';
import { ATTACH_VARIABLE, EXIT, log, SETTINGS_VARIABLE, WINDOW_OPEN, type Attachment } from '../hub/launch';
import { appSettings, type HubSettings } from '../hub/settings';
import { InputError, messageOf } from '../model/errors';
import { attachTo } from './attach';
import { launchHub, type HubProcess } from './hub-launcher';
import { restrictContents } from './restrictions';
import { openDashboard } from './window';

const { [SETTINGS_VARIABLE]: givenSettings, [ATTACH_VARIABLE]: givenAttachment } = process.env;
const fromCommandLine = givenSettings ?? givenAttachment;
const settings = { ...appSettings(), ...(JSON.parse(givenSettings ?? '{}') as Partial<HubSettings>) };
let hub: HubProcess | undefined;
let isOpen = false;

async function quit(exitCode: number): Promise<void> {
  await hub?.stop();
  app.exit(exitCode);
}

function fail(error: unknown): void {
  log(messageOf(error));
  // Someone who started the app from a terminal, and has no window yet, is looking at the terminal.
  if (fromCommandLine === undefined || BrowserWindow.getAllWindows().length > 0)
    dialog.showErrorBox('Stokehold', messageOf(error));
  void quit(error instanceof InputError ? EXIT.badInput : EXIT.internalFault);
}

async function openOwnHub(): Promise<void> {
  hub = launchHub(join(__dirname, 'hub-process.cjs'), settings, {
    onLog: log,
    onDeath(exitCode) {
      hub = undefined;
      // It ends cleanly when the system asks every process to, and a dialog would then hold up the logout.
      if (exitCode === 0) void quit(0);
      else
        fail(
          new Error(
            `The hub stopped unexpectedly (exit code ${exitCode}). What it had recorded is kept: start Stokehold again.`,
          ),
        );
    },
  });
  // A session that is not persisted keeps the token off the disk.
  const own = session.fromPartition('dashboard');
  ipcMain.handle('attach', ({ sender }, address: unknown) =>
    sender.session === own
      ? attachTo({ address: String(address) }).then(() => undefined, messageOf)
      : 'Only the first window may do that.',
  );
  await openDashboard(await hub.ready, own, join(__dirname, 'preload.cjs'));
}

async function open(): Promise<void> {
  await app.whenReady();
  await (givenAttachment === undefined ? openOwnHub() : attachTo(JSON.parse(givenAttachment) as Attachment));
  isOpen = true;
  log(WINDOW_OPEN);
}

// The terminal that started the app may be gone.
process.stderr.on('error', () => undefined);
app.on('web-contents-created', (_event, contents) => {
  restrictContents(contents);
});
app.on('window-all-closed', () => {
  // A window that failed to load has closed too, and its error is yet to be told.
  if (isOpen) app.quit();
});
app.on('will-quit', (event) => {
  event.preventDefault();
  void quit(0);
});
open().catch(fail);
