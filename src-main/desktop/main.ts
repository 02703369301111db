import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { app, dialog } from 'electron';
import {
  ATTACH_VARIABLE,
  EXIT,
  HANDED_OVER,
  log,
  SETTINGS_VARIABLE,
  WINDOW_OPEN,
  type Attachment,
} from '../hub/process/launch';
import { appSettings, type HubSettings } from '../hub/settings';
import { InputError, messageOf } from '../model/base/errors';
import { attachTo } from './attach';
import { keepHub } from './hub-keeper';
import type { HubProcess } from './hub-launcher';
import { openKeptState, type KeptState } from './kept-state';
import { showMenu } from './menu';
import type { Opening } from './openings';
import { openOwnWindow, type OwnWindow } from './own-window';
import { restrictContents } from './restrictions';

const { [SETTINGS_VARIABLE]: givenSettings, [ATTACH_VARIABLE]: givenAttachment } = process.env;
const isFromCommandLine = (givenSettings ?? givenAttachment) !== undefined;
const settings = {
  ...appSettings(),
  ...(givenSettings === undefined ? givenFiles() : (JSON.parse(givenSettings) as Partial<HubSettings>)),
};
let hub: HubProcess | undefined;
let kept: KeptState | undefined;
let isOpen = false;

/** A file manager names the files to open as arguments. */
function givenFiles(): Opening {
  const paths = process.argv
    .slice(1)
    .filter((text) => !text.startsWith('-'))
    .map((text) => resolve(text));
  const logPaths = paths.filter((path) => path !== app.getAppPath());
  return logPaths.length > 0 ? { logPaths } : {};
}

async function quit(exitCode: number): Promise<void> {
  kept?.flush();
  await hub?.stop();
  app.exit(exitCode);
}

function fail(error: unknown): void {
  log(messageOf(error));
  // Someone who started the app from a terminal, and has no window yet, is looking at the terminal.
  if (!isFromCommandLine || isOpen) dialog.showErrorBox('Stokehold', messageOf(error));
  void quit(error instanceof InputError ? EXIT.badInput : EXIT.internalFault);
}

/** There is one instance for each data folder, since Electron keeps its lock among its own files. */
function isFirstInstance(): boolean {
  const folder = resolve(settings.dataDir, 'electron');
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch {
    // The hub says what is wrong with the folder.
    return true;
  }
  app.setPath('userData', folder);
  const { source, sourceCaFile, logPaths } = settings;
  return app.requestSingleInstanceLock({ source, sourceCaFile, logPaths } satisfies Opening);
}

async function openOwnHub(): Promise<void> {
  const opened = app.whenReady().then((): Promise<OwnWindow> => {
    hub = keepHub(join(__dirname, 'hub-process.cjs'), settings, {
      onLog: log,
      onRestart: (url) => void opened.then((window) => window.hubRestarted(url)).catch(fail),
      // A dialog would hold up the logout.
      onEnd: () => void quit(0),
      onFailure: fail,
    });
    kept = openKeptState(settings.dataDir, log);
    return openOwnWindow(hub.ready, kept);
  });
  const open = (opening: Opening): void =>
    void opened.then(
      (window) => {
        window.open(opening);
      },
      () => undefined,
    );
  app.on('second-instance', (_event, _argv, _folder, data) => {
    open(data ?? {});
  });
  app.on('open-file', (event, path) => {
    event.preventDefault();
    open({ logPaths: [path] });
  });
  (await opened).noteRecent(settings.logPaths ?? []);
}

async function start(): Promise<void> {
  if (givenAttachment !== undefined) {
    await app.whenReady();
    showMenu({ recentPaths: [], onRecent: () => undefined, onChange: () => undefined });
    await attachTo(JSON.parse(givenAttachment) as Attachment);
  } else if (isFirstInstance()) await openOwnHub();
  else {
    log(HANDED_OVER);
    return quit(0);
  }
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
start().catch(fail);
