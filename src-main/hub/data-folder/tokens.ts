import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import { InputError, messageOf } from '../../model/base/errors';
import { decodeText } from '../../sources/text-file';
import { parseVersioned, writeAtomically, writeJson } from '../../sources/versioned-file';

/** Tokens are files in the data folder, so that they outlive the hub and can be rotated while it runs. */

export const ROLES = ['agent', 'viewer', 'owner'] as const;
export type Role = (typeof ROLES)[number];

const FILES: Record<Role, string> = { agent: 'agent-token', viewer: 'token', owner: 'owner-token' };
const RETIRED_FILE = 'retired-tokens.json';
const FORMAT_VERSION = 1;

const retiredSchema = z.object({
  version: z.literal(FORMAT_VERSION),
  tokens: z.array(
    z.object({ role: z.enum(ROLES), sha256: z.string().regex(/^[\da-f]{64}$/), untilMs: z.number() }),
  ),
});
type Accepted = z.infer<typeof retiredSchema>['tokens'][number];

export interface Tokens {
  current(role: Role): string;
  roleOf(token: string | undefined): Role | undefined;
  /** Reads the files again. True if some token has stopped being valid since the last call. */
  refresh(): boolean;
}

export const tokenFile = (folder: string, role: Role): string => resolve(folder, FILES[role]);
const digest = (token: string): string => createHash('sha256').update(token).digest('hex');

function writeNewToken(folder: string, role: Role): void {
  writeAtomically(tokenFile(folder, role), `${randomBytes(24).toString('hex')}\n`);
}

export function readToken(folder: string, role: Role): string {
  const path = tokenFile(folder, role);
  if (!existsSync(path)) writeNewToken(folder, role);
  const token = decodeText(readFileSync(path))?.trim() ?? '';
  if (/^[\w-]{16,512}$/.test(token)) return token;
  throw new InputError(
    `${path} must hold a token of at least 16 letters, digits, - or _. Delete it to have a new one made.`,
  );
}

function readRetired(folder: string): Accepted[] {
  const path = resolve(folder, RETIRED_FILE);
  if (!existsSync(path)) return [];
  const remedy = 'Delete it, which ends the grace of old tokens.';
  const { tokens } = parseVersioned(path, readFileSync(path), FORMAT_VERSION, retiredSchema, remedy);
  return tokens.filter(({ untilMs }) => untilMs > Date.now());
}

/** The old token stays valid for `graceMs`. Those before it end at once. */
export function rotateToken(folder: string, role: Role, graceMs: number): void {
  if (!existsSync(tokenFile(folder, role)))
    throw new InputError(`${folder} holds no ${FILES[role]}. Give the hub's folder with --data-dir.`);
  const tokens = readRetired(folder).filter((retired) => retired.role !== role);
  if (graceMs > 0)
    tokens.push({ role, sha256: digest(readToken(folder, role)), untilMs: Date.now() + graceMs });
  writeJson(resolve(folder, RETIRED_FILE), { version: FORMAT_VERSION, tokens });
  writeNewToken(folder, role);
}

export function openTokens(folder: string, onProblem: (message: string) => void): Tokens {
  function read(): { texts: Record<Role, string>; accepted: Accepted[] } {
    const texts = {
      agent: readToken(folder, 'agent'),
      viewer: readToken(folder, 'viewer'),
      owner: readToken(folder, 'owner'),
    };
    const accepted = ROLES.map((role) => ({ role, sha256: digest(texts[role]), untilMs: Infinity }));
    return { texts, accepted: [...accepted, ...readRetired(folder)] };
  }
  let known = read();
  let anyRevoked = false;

  function readAgain(): void {
    try {
      const fresh = read();
      anyRevoked ||= known.accepted.some(
        (old) => !fresh.accepted.some(({ sha256 }) => sha256 === old.sha256),
      );
      known = fresh;
    } catch (error) {
      onProblem(`The tokens stay as they were: ${messageOf(error)}`);
    }
  }

  return {
    current: (role) => known.texts[role],
    roleOf(token) {
      if (token === undefined) return undefined;
      const given = Buffer.from(digest(token));
      const find = (): Role | undefined =>
        known.accepted.find(
          ({ sha256, untilMs }) => timingSafeEqual(given, Buffer.from(sha256)) && untilMs > Date.now(),
        )?.role;
      const role = find();
      if (role) return role;
      // It may have been made a moment ago.
      readAgain();
      return find();
    },
    refresh() {
      readAgain();
      const answer = anyRevoked;
      anyRevoked = false;
      return answer;
    },
  };
}
