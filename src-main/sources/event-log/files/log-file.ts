import { open } from 'node:fs/promises';
import { codeOf, InputError, messageOf } from '../../../model/base/errors';
import { MIB } from '../../../model/base/units';
import { createByteReader, type Chunks, type OnDamage } from '../codecs/byte-reader';
import { decompress } from '../codecs/decode';
import { decodeDeflate } from '../codecs/deflate';
import { noSuchPath } from './given-path';

/** A file on disk or in an archive: a stretch of bytes at `path`. */
export interface LogFile {
  /** As the user knows it, with `/` between folders. An archive counts as a folder. */
  name: string;
  path: string;
  /** As stored. */
  size: number;
  modifiedMs: number;
  /** Present for a zip's member. */
  member?: { offset: number; deflated: boolean };
  /** Known once its content has been looked at. */
  compressed?: boolean;
  /** It is the user's own file rather than a copy or a member, and so may grow. */
  inPlace?: boolean;
}

export interface Reading {
  onDamage: OnDamage;
  /** Told of each stored chunk's size. It may throw to stop the reading. */
  onStored?: (bytes: number) => void;
  /** Told if the file turns out to be compressed. */
  onCompressed?: () => void;
  /** Asked at the end of the file whether to look again. */
  awaitMore?: () => Promise<boolean>;
}

/** The first chunks are small, since telling what a file is takes only its start. */
const FIRST_CHUNK_BYTES = 16 * 1024;
const CHUNK_BYTES = 4 * MIB;

export function unreadable(name: string, error: unknown): InputError {
  const code = codeOf(error);
  if (code === 'ENOENT' || code === 'ENOTDIR') return noSuchPath(name);
  const cause =
    code === 'EACCES' || code === 'EPERM' ? 'this user has no permission to read it' : messageOf(error);
  return new InputError(`${name} cannot be read: ${cause}.`);
}

async function* storedBytes({ name, path, size, member }: LogFile, { onStored, awaitMore }: Reading): Chunks {
  const fail = (error: unknown): never => {
    throw unreadable(name, error);
  };
  const handle = await open(path).catch(fail);
  const end = member ? member.offset + size : Infinity;
  let position = member?.offset ?? 0;
  let chunkBytes = FIRST_CHUNK_BYTES;
  const readNext = (): Promise<Buffer> => {
    const buffer = Buffer.allocUnsafeSlow(Math.min(chunkBytes, end - position));
    const reading = handle
      .read(buffer, 0, buffer.length, position)
      .then(({ bytesRead }) => buffer.subarray(0, bytesRead), fail);
    // A read ahead may fail before it is awaited, or never be awaited.
    reading.catch(() => undefined);
    return reading;
  };
  try {
    for (let next = readNext(); ;) {
      const chunk = await next;
      if (chunk.length === 0 && !(await awaitMore?.())) return;
      position += chunk.length;
      chunkBytes = Math.min(CHUNK_BYTES, Math.max(FIRST_CHUNK_BYTES, 4 * chunk.length));
      next = readNext();
      onStored?.(chunk.length);
      if (chunk.length > 0) yield chunk;
    }
  } finally {
    await handle.close();
  }
}

async function* memberBytes(file: LogFile, reading: Reading): Chunks {
  const reader = createByteReader(storedBytes(file, reading));
  try {
    yield* decodeDeflate(reader, reading.onDamage);
  } finally {
    await reader.close();
  }
}

/** The file's content, with every layer of compression undone. */
export function contentOf(file: LogFile, reading: Reading): Chunks {
  const bytes = file.member?.deflated ? memberBytes(file, reading) : storedBytes(file, reading);
  return decompress(file.name, bytes, reading);
}

export function baseName({ name }: Pick<LogFile, 'name'>): string {
  return name.slice(name.lastIndexOf('/') + 1);
}

export function folderName({ name }: Pick<LogFile, 'name'>): string {
  return name.slice(0, Math.max(0, name.lastIndexOf('/')));
}
