import { on } from 'node:events';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { InputError, messageOf } from '../../../model/base/errors';
import { MIB } from '../../../model/base/units';
import type { FromDecoder } from './decode-client';
import { contentOf, type LogFile } from './log-file';

/** The entry point of a thread that decompresses one file. It stays a few batches ahead of its reader, and no more. */

const BATCH_BYTES = 2 * MIB;
const BATCHES_AHEAD = 8;

async function decode(file: LogFile, port: MessagePort): Promise<void> {
  const requests = on(port, 'message') as AsyncIterator<['more' | 'stop'], undefined>;
  const tell = (message: FromDecoder, ...transfer: ArrayBuffer[]): void => {
    port.postMessage(message, transfer);
  };
  let batch = Buffer.allocUnsafeSlow(BATCH_BYTES);
  let [filled, storedBytes, sent] = [0, 0, 0];
  function send(): void {
    tell({ bytes: batch.subarray(0, filled), storedBytes }, batch.buffer);
    [batch, filled, storedBytes] = [Buffer.allocUnsafeSlow(BATCH_BYTES), 0, 0];
  }
  const content = contentOf(file, {
    onStored: (bytes) => (storedBytes += bytes),
    onDamage(damage) {
      tell({ damage });
    },
  });
  try {
    for await (const chunk of content) {
      for (let offset = 0; offset < chunk.length;) {
        const copied = chunk.copy(batch, filled, offset);
        [offset, filled] = [offset + copied, filled + copied];
        if (filled < BATCH_BYTES) continue;
        send();
        if (++sent >= BATCHES_AHEAD && (await requests.next()).value?.[0] === 'stop') return;
      }
    }
    send();
    tell({ end: true });
  } catch (error) {
    tell({ end: true, error: messageOf(error), isBadInput: error instanceof InputError });
  } finally {
    await requests.return?.();
  }
}

if (parentPort) void decode(workerData as LogFile, parentPort);
