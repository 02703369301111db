import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { extract } from 'tar-stream';
import { getFileNameLowLevel, openPromise, type Entry } from 'yauzl';
import { codeOf, InputError, messageOf } from '../../../model/base/errors';
import { formatBytes } from '../../../model/base/units';
import type { Chunks } from '../codecs/byte-reader';
import { contentOf, type LogFile } from './log-file';

const ZIP_METHOD = { stored: 0, deflated: 8 };
const UTF8_NAME_FLAG = 0x800;

/** A temporary folder for what cannot be read where it lies. Its files are numbered, whatever an archive calls them. */
export interface Spool {
  save(name: string, chunks: Chunks): Promise<Pick<LogFile, 'path' | 'size'>>;
  remove(): Promise<void>;
}

export function createSpool(mostBytes: number, signal?: AbortSignal): Spool {
  let folder: Promise<string> | undefined;
  let [files, totalBytes] = [0, 0];
  return {
    async save(name, chunks) {
      const path = join(await (folder ??= mkdtemp(join(tmpdir(), 'stokehold-'))), String(files++));
      let size = 0;
      async function* bounded(): Chunks {
        for await (const chunk of chunks) {
          size += chunk.length;
          totalBytes += chunk.length;
          if (totalBytes > mostBytes)
            throw new InputError(
              `${name} unpacks to over ${formatBytes(mostBytes)}, which is the limit. Unpack it yourself.`,
            );
          yield chunk;
        }
      }
      await pipeline(bounded(), createWriteStream(path), { signal }).catch((error: unknown) => {
        if (codeOf(error) !== 'ENOSPC') throw error;
        throw new InputError(`${tmpdir()} has no room to unpack ${name}. Make room, or set TMPDIR.`);
      });
      return { path, size };
    },
    async remove() {
      if (folder) await rm(await folder, { recursive: true, force: true });
    },
  };
}

/** Many zip tools write UTF-8 names without saying so. */
function memberName({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const flags = generalPurposeBitFlag | (fileNameRaw.toString().includes('\ufffd') ? 0 : UTF8_NAME_FLAG);
  return getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
}

/** The members of the zip that lies, with nothing around it, at `path`. */
export async function* zipMembers(zipName: string, path: string): AsyncGenerator<LogFile> {
  try {
    const zip = await openPromise(path, { decodeStrings: false, autoClose: false });
    try {
      for await (const entry of zip.eachEntry()) {
        const name = `${zipName}/${memberName(entry)}`;
        if (name.endsWith('/')) continue;
        const deflated = entry.compressionMethod === ZIP_METHOD.deflated;
        if (entry.isEncrypted())
          throw new InputError(`${zipName} is protected by a password. Unzip it first.`);
        if (!deflated && entry.compressionMethod !== ZIP_METHOD.stored) {
          throw new InputError(
            `${zipName} uses a compression method other than Deflate, as Windows does for very large files. Unzip it first.`,
          );
        }
        const { fileDataStart: offset } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
        const modifiedMs = entry.getLastModDate().getTime();
        yield { name, path, size: entry.compressedSize, modifiedMs, member: { offset, deflated } };
      }
    } finally {
      zip.close();
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = messageOf(error).split('.')[0] ?? '';
    throw new InputError(
      `${zipName} is a zip that is cut short or damaged (${cause}). Download or copy it again.`,
    );
  }
}

/** A tar can only be read from end to end, so its members are unpacked. */
export async function* tarMembers(tar: LogFile, spool: Spool): AsyncGenerator<LogFile> {
  const entries = extract();
  const source = Readable.from(contentOf(tar, { onDamage: () => undefined }), { objectMode: false });
  source
    .on('error', (error) => {
      entries.destroy(error);
    })
    .pipe(entries);
  try {
    for await (const entry of entries) {
      const { name, type, mtime } = entry.header;
      if (type !== 'file') entry.resume();
      else {
        const saved = await spool.save(tar.name, entry as Chunks);
        yield {
          ...saved,
          name: `${tar.name}/${name.replace(/^\.\//, '')}`,
          modifiedMs: mtime.getTime(),
        };
      }
    }
  } catch (error) {
    if (error instanceof InputError || codeOf(error) === 'ABORT_ERR') throw error;
    throw new InputError(`${tar.name} is a tar that is cut short or damaged. Download or copy it again.`);
  } finally {
    source.destroy();
  }
}
