import { createGunzip, createInflateRaw, type Gunzip, type InflateRaw } from 'node:zlib';
import { codeOf } from '../../../model/base/errors';
import { MIB } from '../../../model/base/units';
import type { ByteReader, Chunks, OnDamage } from './byte-reader';

export const GZIP_MARKER = Buffer.from([0x1f, 0x8b, 0x08]);

/** Deflate expands a thousandfold at most, which bounds what one step holds. A log's step fits one output chunk. */
const STEP_BYTES = 32 * 1024;
const OUTPUT = { chunkSize: MIB };

/** Iterating a zlib stream would lose what it had decoded before an error, so its output is collected by hand. */
async function* inflate(stream: Gunzip | InflateRaw, reader: ByteReader, onDamage: OnDamage): Chunks {
  const output: Buffer[] = [];
  const state: { error?: Error; wake?: () => void } = {};
  stream.on('data', (chunk: Buffer) => output.push(chunk));
  stream.on('error', (error) => (state.error = error));
  stream.on('close', () => state.wake?.());
  const feed = (bytes?: Buffer): Promise<void> =>
    new Promise((resolve) => {
      state.wake = resolve;
      if (stream.destroyed) resolve();
      else if (bytes) stream.write(bytes, resolve.bind(undefined, undefined));
      else stream.end();
    });
  try {
    for (let done = false; !done;) {
      const bytes = await reader.peek(STEP_BYTES);
      reader.skip(bytes.length);
      const ready = output.splice(0);
      // zlib works on this step in another thread while the last one's output is being parsed.
      const fed = feed(bytes.length > 0 ? bytes : undefined);
      yield* ready;
      await fed;
      done = stream.destroyed;
    }
    yield* output;
    if (state.error) onDamage(codeOf(state.error) === 'Z_BUF_ERROR' ? 'cut' : 'corrupt');
  } finally {
    stream.destroy();
  }
}

export function decodeGzip(reader: ByteReader, onDamage: OnDamage): Chunks {
  return inflate(createGunzip(OUTPUT), reader, onDamage);
}

/** What a zip's members are compressed with. */
export function decodeDeflate(reader: ByteReader, onDamage: OnDamage): Chunks {
  return inflate(createInflateRaw(OUTPUT), reader, onDamage);
}
