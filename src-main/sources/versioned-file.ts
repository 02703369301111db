import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { z } from 'zod';
import { InputError, messageOf } from '../model/base/errors';
import { firstIssue } from '../model/base/schema-issue';
import { decodeText } from './text-file';

/** The JSON files of the data folder. They may hold secrets, so only their owner reads them and no error quotes them. */

export function damagedError(path: string, how: string, remedy: string): InputError {
  return new InputError(`${path} is damaged (${how}), and has been left as it is. ${remedy}`);
}

export function parseVersioned<Contents>(
  path: string,
  bytes: Buffer,
  formatVersion: number,
  schema: z.ZodType<Contents>,
  remedy: string,
): Contents {
  let json: unknown;
  try {
    json = JSON.parse(decodeText(bytes) ?? '');
  } catch {
    throw damagedError(path, 'it is not JSON', remedy);
  }
  const version = z.object({ version: z.number() }).safeParse(json).data?.version ?? 0;
  if (version > formatVersion) {
    throw new InputError(
      `${path} has format ${version}, from a later Stokehold; this one reads format ${formatVersion}. Upgrade, or choose another folder with --data-dir.`,
    );
  }
  const parsed = schema.safeParse(json);
  if (parsed.success) return parsed.data;
  throw damagedError(path, firstIssue(parsed.error), remedy);
}

export function writeAtomically(path: string, text: string): void {
  const draft = `${path}.new`;
  try {
    // A draft left by a crash would keep its own mode.
    rmSync(draft, { force: true });
    const file = openSync(draft, 'wx', 0o600);
    try {
      writeFileSync(file, text);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(draft, path);
  } catch (error) {
    throw new InputError(
      `${path} cannot be written: ${messageOf(error)}. Check the data folder's space and owner.`,
    );
  }
}

export function writeJson(path: string, contents: { version: number } & Record<string, unknown>): void {
  writeAtomically(path, `${JSON.stringify(contents, null, 2)}\n`);
}
