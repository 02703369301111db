import { spawnSync } from 'node:child_process';
import { delimiter } from 'node:path';
import { InputError } from '../../../src-main/model/base/errors';

export const PATH = [process.env.PATH, '/usr/sbin'].join(delimiter);

/** Throws an InputError with the remedy unless these programs are installed. */
export function checkTools(programs: string[], debianPackages: string): void {
  const missing = programs.filter(
    (name) => spawnSync('sh', ['-c', `command -v ${name}`], { env: { PATH } }).status !== 0,
  );
  if (process.platform === 'linux' && missing.length === 0) return;
  throw new InputError(
    `These need Linux, with ${programs.join(', ')} (Debian: apt install ${debianPackages}).`,
  );
}
