import { mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError, messageOf } from '../../model/base/errors';
import { tryLock } from '../../store/lock';
import { openTokens, type Tokens } from './tokens';

export interface DataDir {
  databasePath: string;
  sourcesPath: string;
  tokens: Tokens;
  release: () => void;
}

export function defaultDataDir(): string {
  const { STOKEHOLD_DATA_DIR, LOCALAPPDATA, XDG_DATA_HOME } = process.env;
  if (STOKEHOLD_DATA_DIR) return STOKEHOLD_DATA_DIR;
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'Stokehold');
  if (process.platform === 'win32') return join(LOCALAPPDATA || homedir(), 'Stokehold');
  return join(XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'stokehold');
}

export function databasePathIn(folder: string): string {
  return resolve(folder, 'stokehold.db');
}

/** Makes the folder if need be, and takes it for this hub alone. */
export function claimDataDir(folder: string, onProblem: (message: string) => void): DataDir {
  let release: (() => void) | undefined;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    release = tryLock(join(folder, 'hub.lock'));
    if (!release)
      throw new InputError(
        `Another Stokehold is using ${folder}. Close it, or choose another folder with --data-dir.`,
      );
    const sourcesPath = resolve(folder, 'sources.json');
    return {
      databasePath: databasePathIn(folder),
      sourcesPath,
      release,
      tokens: openTokens(folder, onProblem),
    };
  } catch (error) {
    release?.();
    if (error instanceof InputError) throw error;
    throw new InputError(
      `The data folder ${folder} cannot be used: ${messageOf(error)}. Choose another with --data-dir.`,
    );
  }
}
