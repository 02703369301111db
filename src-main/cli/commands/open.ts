import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Command } from 'commander';
import {
  ATTACH_VARIABLE,
  EXIT,
  HANDED_OVER,
  log,
  LOG_PREFIX,
  SETTINGS_VARIABLE,
  WINDOW_OPEN,
  type Attachment,
} from '../../hub/process/launch';
import { InputError } from '../../model/base/errors';
import { parseHubAddress } from '../../model/base/hub-address';
import { hubSettings, withHubOptions, type HubFlags } from '../options/hub-options';
import { givenToken } from '../options/secret-files';
import { onStopSignal } from '../terminal/signals';
import { findElectron } from './find-electron';
import { serve } from './serve';

/** Runs the desktop app until it quits. Resolves to the reason if no window could be had. */
async function runDesktop(variable: string, contents: object, appDir: string): Promise<string | undefined> {
  const { DISPLAY, WAYLAND_DISPLAY } = process.env;
  if (process.platform === 'linux' && !DISPLAY && !WAYLAND_DISPLAY) return 'There is no display';
  const found = findElectron(appDir);
  if ('missing' in found) return found.missing;

  // An editor's terminal may have set ELECTRON_RUN_AS_NODE, and Chromium's sandbox does not start as root.
  const env = {
    ...process.env,
    ELECTRON_RUN_AS_NODE: undefined,
    [variable]: JSON.stringify(contents),
  };
  const args = [appDir, ...(process.getuid?.() === 0 ? ['--no-sandbox'] : [])];
  const app = spawn(found.executable, args, { env, stdio: ['ignore', 'ignore', 'pipe'] });
  let wanted = true;
  let opened = false;
  let complaint = '';
  onStopSignal(() => {
    wanted = false;
    app.kill();
  });
  createInterface(app.stderr).on('line', (line) => {
    if (line.startsWith(LOG_PREFIX)) console.error(line);
    else if (/FATAL|error while loading|Missing X server/.test(line))
      complaint ||= line.replace(/^\[.*?] ?/, '').slice(0, 200);
    opened ||= line === LOG_PREFIX + WINDOW_OPEN || line === LOG_PREFIX + HANDED_OVER;
  });
  return new Promise((settle) => {
    app.on('error', (error) => (complaint = error.message));
    app.on('close', (code, signal) => {
      const ran = opened || !wanted || code === EXIT.badInput;
      if (ran && wanted) process.exitCode = code ?? EXIT.internalFault;
      settle(
        ran ? undefined : `Electron did not start (${complaint || (signal ?? `exit code ${code ?? 0}`)})`,
      );
    });
  });
}

async function attach(attachment: Attachment, sources: string[], appDir: string): Promise<void> {
  const { url } = parseHubAddress(attachment.address, 'http');
  if (sources.length > 0)
    throw new InputError('--hub opens a hub that runs already. Add sources in its window.');
  const obstacle = await runDesktop(ATTACH_VARIABLE, attachment, appDir);
  if (obstacle !== undefined) throw new InputError(`${obstacle}. Open ${url.origin} in a browser instead.`);
}

export function addOpen(program: Command, buildDir: string): void {
  program
    .option('--hub <url>', 'attach to a hub that runs elsewhere, in place of starting one')
    .option(
      '--token-file <file>',
      "that hub's viewer token (or set STOKEHOLD_TOKEN, or type it in the window)",
    );
  withHubOptions(program).action(
    async (sources: string[], flags: HubFlags & { hub?: string; tokenFile?: string }) => {
      if (flags.hub !== undefined) {
        await attach({ address: flags.hub, token: givenToken(flags.tokenFile) }, sources, dirname(buildDir));
        return;
      }
      const [source = ''] = sources;
      if (/^[a-z]+$/.test(source) && !existsSync(source)) {
        throw new InputError(
          `"${source}" is not a command. See stokehold --help, or give an address such as http://${source}:4040.`,
        );
      }
      const given = hubSettings(sources, flags);
      const settings = { ...given, dataDir: resolve(given.dataDir) };
      const forDesktop = {
        ...settings,
        source: settings.source && { ...settings.source, ca: undefined },
        sourceCaFile: flags.caFile && resolve(flags.caFile),
      };
      const obstacle = await runDesktop(SETTINGS_VARIABLE, forDesktop, dirname(buildDir));
      if (obstacle === undefined) return;
      log(`${obstacle}, so the dashboard is served for a browser instead.`);
      await serve(settings, buildDir);
    },
  );
}
