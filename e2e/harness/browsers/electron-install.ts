import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { _electron as electron, type ElectronApplication } from '@playwright/test';
import { findElectron } from '../../../src-main/cli/commands/find-electron';
import { SETTINGS_VARIABLE } from '../../../src-main/hub/process/launch';
import { InputError } from '../../../src-main/model/base/errors';
import { start } from '../base/child';
import { PROJECT, scratchFolder } from '../base/folders';

export interface Desktop {
  executablePath: string;
  env: Record<string, string>;
}

/** A runtime without Electron's default app is laid out as a packaged build is. */
function stagedRuntime(runtime: string): Desktop {
  if (!existsSync(join(runtime, 'electron')))
    throw new InputError(`STOKEHOLD_TEST_ELECTRON names ${runtime}, which holds no file "electron".`);
  const folder = scratchFolder();
  cpSync(runtime, folder, { recursive: true });
  symlinkSync(PROJECT, join(folder, 'resources', 'app'));
  return { executablePath: join(folder, 'electron'), env: { ELECTRON_OVERRIDE_DIST_PATH: folder } };
}

async function display(): Promise<Record<string, string>> {
  if (process.platform !== 'linux' || process.env.DISPLAY || process.env.WAYLAND_DISPLAY) return {};
  const server = start(['Xvfb', '-displayfd', '1', '-screen', '0', '1920x1080x24', '-nolisten', 'tcp']);
  const number = await server.line(/^\d+$/).catch(() => {
    throw new InputError('There is no display. Install Xvfb (Debian: apt install xvfb).');
  });
  return { DISPLAY: `:${number}` };
}

/** The official Electron where there is one. Throws an InputError with the remedy if no window can be had. */
export async function installDesktop(): Promise<Desktop> {
  const official = findElectron(PROJECT);
  const standIn = process.env.STOKEHOLD_TEST_ELECTRON;
  if ('missing' in official && !standIn) {
    throw new InputError(
      `${official.missing}. Run "npx install-electron" once online, or set STOKEHOLD_TEST_ELECTRON to a folder with an Electron runtime.`,
    );
  }
  const desktop =
    'executable' in official
      ? { executablePath: official.executable, env: {} }
      : stagedRuntime(standIn ?? '');
  return { ...desktop, env: { ...desktop.env, ...(await display()) } };
}

/** With a new data folder, a free port and no discovery, unless `settings` say otherwise. */
export function launchApp(
  { executablePath, env }: Desktop,
  settings: object,
  more: NodeJS.ProcessEnv = {},
): Promise<ElectronApplication> {
  const hubSettings = JSON.stringify({ dataDir: scratchFolder(), port: 0, discoverPorts: [], ...settings });
  return electron.launch({
    executablePath,
    args: [PROJECT],
    env: { ...process.env, ...env, ...more, [SETTINGS_VARIABLE]: hubSettings },
  });
}
