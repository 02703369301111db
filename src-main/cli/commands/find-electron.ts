import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const DOWNLOAD_TIMEOUT_MS = 180_000;

export type Found = { executable: string } | { missing: string };

/**
 * The Electron of the package at `appDir`, downloaded first if need be. Requiring the package would do the
 * same, but with a stack trace when offline and no limit on the wait.
 */
export function findElectron(appDir: string): Found {
  let folder: string;
  try {
    folder = dirname(createRequire(join(appDir, 'package.json')).resolve('electron/package.json'));
  } catch {
    return { missing: 'Electron is not installed' };
  }
  const installed = (): string | undefined => {
    const nameFile = join(folder, 'path.txt');
    const name = existsSync(nameFile) ? readFileSync(nameFile, 'utf8') : 'electron';
    const executable = join(process.env.ELECTRON_OVERRIDE_DIST_PATH ?? join(folder, 'dist'), name);
    return existsSync(executable) ? executable : undefined;
  };
  if (!installed()) {
    // Its progress bar is on standard output, which here is kept for results.
    spawnSync(process.execPath, [join(folder, 'install.js')], {
      stdio: ['ignore', process.stderr.isTTY ? 2 : 'ignore', 'ignore'],
      timeout: DOWNLOAD_TIMEOUT_MS,
    });
  }
  const executable = installed();
  return executable ? { executable } : { missing: 'Electron could not be downloaded' };
}
