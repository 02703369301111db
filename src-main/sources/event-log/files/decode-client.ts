import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../../model/base/errors';
import { MIB } from '../../../model/base/units';
import type { Chunks } from '../codecs/byte-reader';
import type { LogFile, Reading } from './log-file';

/** Below this, as stored, a thread takes longer to start than it saves. */
export const WORTH_A_THREAD_BYTES = 8 * MIB;

export type FromDecoder =
  | { bytes: Uint8Array; storedBytes: number }
  | { damage: 'cut' | 'corrupt' }
  | { end: true; error?: string; isBadInput?: boolean };

/** As `contentOf`, but decompressed on another core while this one parses. `script` is the built decode-thread.ts. */
export async function* contentFromThread(
  script: string,
  file: LogFile,
  { onDamage, onStored }: Reading,
): Chunks {
  const worker = new Worker(script, { workerData: file });
  try {
    for await (const [message] of on(worker, 'message') as AsyncIterable<[FromDecoder]>) {
      if ('end' in message) {
        if (message.error === undefined) return;
        throw message.isBadInput ? new InputError(message.error) : new Error(message.error);
      }
      if ('damage' in message) onDamage(message.damage);
      else {
        const { bytes, storedBytes } = message;
        worker.postMessage('more');
        onStored?.(storedBytes);
        yield Buffer.from(bytes.buffer, 0, bytes.length);
      }
    }
  } finally {
    // Asked rather than terminated, so that it closes its file, and is never stopped inside a native codec.
    worker.on('error', () => undefined).postMessage('stop');
  }
}
