import { createWriteStream, mkdirSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { InputError, messageOf } from '../../model/base/errors';
import { formatBytes } from '../../model/base/units';
import type { Given } from '../../sources/event-log/files/survey';
import { LIMITS } from '../../sources/event-log/limits';

/** An upload that nobody opens, as when its page was closed, is removed after this long. */
const KEPT_MS = 30 * 60_000;

/** Files that a browser sends, since it cannot say where they lie. They are kept only until they have been read. */
export interface Uploads {
  /** `name` is only ever shown and compared: on disk the file has a number. */
  add(uploadId: string, name: string, body: Readable): Promise<void>;
  take(uploadId: string): { given: Given[]; remove: () => void };
  discard(uploadId: string): void;
  close(): void;
}

export function createUploads(folder: string): Uploads {
  const waiting = new Map<string, { given: Given[]; bytes: number; timer: NodeJS.Timeout }>();
  let files = 0;
  const clear = (): void => {
    rmSync(folder, { recursive: true, force: true });
  };

  function take(uploadId: string): ReturnType<Uploads['take']> {
    const { given = [], timer } = waiting.get(uploadId) ?? {};
    clearTimeout(timer);
    waiting.delete(uploadId);
    const remove = (): void => {
      for (const { path } of given) rm(path, { force: true }).catch(() => undefined);
    };
    return { given, remove };
  }

  const discard = (uploadId: string): void => {
    take(uploadId).remove();
  };

  clear();
  return {
    async add(uploadId, name, body) {
      const upload = waiting.get(uploadId) ?? {
        given: [],
        bytes: 0,
        timer: setTimeout(discard, KEPT_MS, uploadId).unref(),
      };
      waiting.set(uploadId, upload);
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      const path = join(folder, String(files++));
      upload.given.push({ path, name });
      async function* bounded(): AsyncGenerator<Buffer> {
        for await (const chunk of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
          upload.timer.refresh();
          upload.bytes += chunk.length;
          if (upload.bytes > LIMITS.unpackedBytes)
            throw new Error(`it is over the limit of ${formatBytes(LIMITS.unpackedBytes)}`);
          yield chunk;
        }
      }
      await pipeline(bounded(), createWriteStream(path, { mode: 0o600 })).catch((error: unknown) => {
        discard(uploadId);
        throw new InputError(`${name} could not be uploaded: ${messageOf(error)}.`);
      });
    },
    take(uploadId) {
      if (!waiting.has(uploadId)) throw new InputError('There is no such upload. Send its files first.');
      return take(uploadId);
    },
    discard,
    close() {
      for (const { timer } of waiting.values()) clearTimeout(timer);
      clear();
    },
  };
}
