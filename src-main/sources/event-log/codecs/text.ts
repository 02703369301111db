import { InputError } from '../../../model/base/errors';
import { formatBytes } from '../../../model/base/units';
import { createByteReader, type Chunks } from './byte-reader';

export const LINE_FEED = 0x0a;

/** UTF-16 shows by its byte-order mark or, as the text starts in ASCII, by a zero in every other byte. */
export function encodingOf([first, second, third, fourth]: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && third && fourth === 0))
    return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second && third === 0 && fourth)
    ? 'utf-16be'
    : 'utf-8';
}

async function* asUtf8(chunks: Chunks): Chunks {
  const reader = createByteReader(chunks);
  try {
    const encoding = encodingOf(await reader.peek(4));
    const decoder = new TextDecoder(encoding);
    for await (const chunk of reader.rest())
      yield encoding === 'utf-8' ? chunk : Buffer.from(decoder.decode(chunk, { stream: true }));
  } finally {
    await reader.close();
  }
}

/**
 * The text as UTF-8, in stretches of whole lines. Only the last can lack a final line feed. The lines keep any
 * carriage return and byte-order mark.
 */
export async function* wholeLines(name: string, chunks: Chunks, mostLineBytes: number): Chunks {
  let open: Buffer[] = [];
  let openBytes = 0;
  for await (const chunk of asUtf8(chunks)) {
    const firstEnd = chunk.indexOf(LINE_FEED) + 1;
    openBytes += firstEnd || chunk.length;
    if (openBytes > mostLineBytes) {
      throw new InputError(
        `${name} has a line of over ${formatBytes(mostLineBytes)}, which is the limit. ` +
          'An event log has one event on each line; spark.sql.maxPlanStringLength keeps plans short.',
      );
    }
    open.push(firstEnd === 0 ? chunk : chunk.subarray(0, firstEnd));
    if (firstEnd === 0) continue;
    const lastEnd = chunk.lastIndexOf(LINE_FEED) + 1;
    const joined = Buffer.concat(open);
    [open, openBytes] = [[chunk.subarray(lastEnd)], chunk.length - lastEnd];
    yield joined;
    if (lastEnd > firstEnd) yield chunk.subarray(firstEnd, lastEnd);
  }
  if (openBytes > 0) yield Buffer.concat(open);
}
