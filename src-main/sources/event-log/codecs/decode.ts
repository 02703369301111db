import { InputError } from '../../../model/base/errors';
import { LIMITS } from '../limits';
import { createByteReader, startsWith, type Chunks, type Decoder, type OnDamage } from './byte-reader';
import { decodeGzip, GZIP_MARKER } from './deflate';
import { decodeLz4, LZ4_MARKER } from './lz4';
import { decodeLzf, LZF_COMPRESSED, LZF_STORED } from './lzf';
import { decodeSnappy, SNAPPY_MARKER } from './snappy';
import { decodeZstd, isSkippableFrame, ZSTD_MARKER } from './zstd';

const HEAD_BYTES = 8;
const DECODERS: [Buffer, Decoder][] = [
  [ZSTD_MARKER, decodeZstd],
  [GZIP_MARKER, decodeGzip],
  [LZ4_MARKER, decodeLz4],
  [SNAPPY_MARKER, decodeSnappy],
  [LZF_STORED, decodeLzf],
  [LZF_COMPRESSED, decodeLzf],
];

function decoderFor(head: Buffer): Decoder | undefined {
  return isSkippableFrame(head) ? decodeZstd : DECODERS.find(([marker]) => startsWith(head, marker))?.[1];
}

/** Undoes whatever compression the bytes themselves show: a name may say anything, and people gzip a `.zstd`. */
export async function* decompress(
  name: string,
  chunks: Chunks,
  listeners: { onDamage: OnDamage; onCompressed?: () => void },
  layers = 0,
): Chunks {
  const reader = createByteReader(chunks);
  try {
    const decode = decoderFor(await reader.peek(HEAD_BYTES));
    if (decode && layers >= LIMITS.compressionLayers) {
      throw new InputError(
        `${name} is compressed more than ${LIMITS.compressionLayers} times over, which is the limit. Decompress it first.`,
      );
    }
    if (decode) listeners.onCompressed?.();
    yield* decode
      ? decompress(name, decode(reader, listeners.onDamage), listeners, layers + 1)
      : reader.rest();
  } finally {
    await reader.close();
  }
}
