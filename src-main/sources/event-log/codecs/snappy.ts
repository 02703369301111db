import { MIB } from '../../../model/base/units';
import { readBlocks } from './blocks';
import { startsWith, type ByteReader, type Chunks, type OnDamage } from './byte-reader';

/** snappy-java's stream: this and two version numbers, then blocks that each follow their length. */
export const SNAPPY_MARKER = Buffer.from('\x82SNAPPY\0', 'latin1');

const STREAM_HEADER_BYTES = 16;
const LENGTH_BYTES = 4;
const MOST_BLOCK_BYTES = 64 * MIB;

/** A block starts with its decoded length, seven bits to a byte, and the library would allocate that unasked. */
function decodedBytes(payload: Buffer): number {
  let length = 0;
  for (const [index, byte] of payload.subarray(0, 5).entries()) {
    length += (byte & 0x7f) * 128 ** index;
    if (byte < 0x80) break;
  }
  return length;
}

export async function* decodeSnappy(reader: ByteReader, onDamage: OnDamage): Chunks {
  const { uncompressSync } = await import('snappy');
  yield* readBlocks(
    {
      headerBytes: LENGTH_BYTES,
      blockBytes(header) {
        if (startsWith(SNAPPY_MARKER, header)) return STREAM_HEADER_BYTES;
        const length = header.readUInt32BE();
        return length > 0 && length <= MOST_BLOCK_BYTES ? LENGTH_BYTES + length : undefined;
      },
      decode(block) {
        if (startsWith(block, SNAPPY_MARKER)) return Buffer.alloc(0);
        const payload = block.subarray(LENGTH_BYTES);
        if (decodedBytes(payload) > MOST_BLOCK_BYTES) throw new Error('The block is too long.');
        // Electron allows no buffer outside its own heap.
        return uncompressSync(payload, { copyOutputData: true }) as Buffer;
      },
    },
    reader,
    onDamage,
  );
}
