import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { InputError, messageOf } from '../model/base/errors';

/** What `uname -m` says on the machines that an ELF file is for, by its `e_machine`. */
const MACHINES: Record<number, string | undefined> = { 21: 'ppc64le', 62: 'x86_64', 183: 'aarch64' };

/** A Node executable to copy to workers that have none. */
export interface Runtime {
  /** As `uname -s` and `uname -m` say. */
  system: string;
  /** Its name on a worker, which differs whenever its bytes do. */
  fileName: string;
  /** Compressed once, for all workers. */
  gzipped(): Promise<Buffer>;
}

function runtimeIn(bytes: Buffer): Runtime | undefined {
  const machine =
    bytes.length > 20 && bytes.toString('latin1', 0, 4) === '\x7fELF'
      ? MACHINES[bytes.readUInt16LE(18)]
      : undefined;
  if (machine === undefined) return undefined;
  let gzipped: Promise<Buffer> | undefined;
  return {
    system: `Linux ${machine}`,
    fileName: `node-${createHash('sha256').update(bytes).digest('hex').slice(0, 12)}`,
    gzipped: () => (gzipped ??= promisify(gzip)(bytes, { level: 1, chunkSize: 2 ** 20 })),
  };
}

function givenRuntime(path: string): Runtime {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(`--node ${path} cannot be read: ${messageOf(error)}`);
  }
  const runtime = runtimeIn(bytes);
  if (runtime) return runtime;
  throw new InputError(
    `--node ${path} is not an executable for Linux. Give the file bin/node from one of Node's Linux archives.`,
  );
}

/** Returns a function that finds a system's runtime among `paths`, or else in the Node that runs this. */
export function openRuntimes(paths: readonly string[]): (system: string) => Runtime {
  const given = paths.map(givenRuntime);
  let own: (Runtime | undefined)[] | undefined;
  return (system) => {
    const fits = (runtime?: Runtime): boolean => runtime?.system === system;
    const found = given.find(fits) ?? (own ??= [runtimeIn(readFileSync(process.execPath))]).find(fits);
    if (found) return found;
    throw new InputError(
      `It has no Node 20.19 or later, and this machine's is not for ${system}. Give the file bin/node from Node's archive for that system with --node.`,
    );
  };
}
