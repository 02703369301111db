import { uncompressSync } from 'lz4-napi';
import xxhash from 'xxhash-wasm';
import { MIB } from '../../../model/base/units';
import { readBlocks } from './blocks';
import { startsWith, type ByteReader, type Chunks, type OnDamage } from './byte-reader';

/** lz4-java's block stream, which is not the standard LZ4 frame. */
export const LZ4_MARKER = Buffer.from('LZ4Block');

/** After the marker: a token, then the payload's length, the decoded length and a checksum. */
const AT = { token: 8, payloadBytes: 9, decodedBytes: 13, checksum: 17, payload: 21 };
const MOST_BLOCK_BYTES = 33 * MIB;
const STORED = 1;
const CHECKSUM_SEED = 0x9747b28c;
const CHECKSUM_BITS = 0x0fffffff;

let hasher: ReturnType<typeof xxhash> | undefined;

export async function* decodeLz4(reader: ByteReader, onDamage: OnDamage): Chunks {
  const hash = await (hasher ??= xxhash());
  yield* readBlocks(
    {
      marker: LZ4_MARKER,
      headerBytes: AT.payload,
      blockBytes(header) {
        const payloadBytes = header.readUInt32LE(AT.payloadBytes);
        const isSane = Math.max(payloadBytes, header.readUInt32LE(AT.decodedBytes)) <= MOST_BLOCK_BYTES;
        return startsWith(header, LZ4_MARKER) && isSane ? AT.payload + payloadBytes : undefined;
      },
      decode(block) {
        const payload = block.subarray(AT.payload);
        const bytes =
          block.readUInt8(AT.token) >> 4 === STORED
            ? payload
            : uncompressSync(Buffer.concat([block.subarray(AT.decodedBytes, AT.checksum), payload]));
        // An empty block ends a stream, and has no checksum.
        const checksum = bytes.length === 0 ? 0 : hash.h32Raw(bytes, CHECKSUM_SEED) & CHECKSUM_BITS;
        if (checksum !== block.readUInt32LE(AT.checksum)) throw new Error('The checksum is wrong.');
        return bytes;
      },
    },
    reader,
    onDamage,
  );
}
