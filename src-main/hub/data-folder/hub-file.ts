import { existsSync, readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../model/base/errors';
import { parseVersioned, writeJson } from '../../sources/versioned-file';

/** Where the hub of a data folder listens, for the commands that run beside it. */

const FORMAT_VERSION = 1;
const schema = z.object({
  version: z.literal(FORMAT_VERSION),
  agentUrl: z.string(),
  /** `host:port` as this machine reaches it. */
  localAuthority: z.string(),
  pin: z.string(),
  /** Other machines can reach it. */
  isPublic: z.boolean(),
});
export type HubFile = Omit<z.infer<typeof schema>, 'version'>;

const pathIn = (folder: string): string => resolve(folder, 'hub.json');

/** Returns a function that takes the file away again. */
export function writeHubFile(folder: string, contents: HubFile): () => void {
  writeJson(pathIn(folder), { version: FORMAT_VERSION, ...contents });
  return () => {
    rmSync(pathIn(folder), { force: true });
  };
}

export function readHubFile(folder: string): HubFile {
  const path = pathIn(folder);
  if (existsSync(path))
    return parseVersioned(path, readFileSync(path), FORMAT_VERSION, schema, 'Restart the hub.');
  throw new InputError(
    `No hub is running on ${folder}. Start one with stokehold serve, give its folder with --data-dir, or name one elsewhere with --hub.`,
  );
}
