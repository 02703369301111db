import { InputError } from '../../model/base/errors';
import { formatBytes, formatCount } from '../../model/base/units';
import type { Chunks } from './codecs/byte-reader';
import { LINE_FEED, wholeLines } from './codecs/text';
import type { DamageReport } from './damage';
import { bytesOf } from './events/layout';
import { createLineParser } from './events/line';
import { isWanted, type RunBuilder } from './events/run-builder';
import { contentFromThread, WORTH_A_THREAD_BYTES } from './files/decode-client';
import { baseName, contentOf, type LogFile, type Reading } from './files/log-file';
import type { Limits } from './limits';

/** Feeds the events of a log's pieces to its builder, within the limits. */
export interface EventReader {
  /** Yields after each batch of lines, with how many bytes it held. */
  read(
    piece: LogFile,
    reading: Omit<Reading, 'onDamage'> & { mayBeUnfinished: boolean },
  ): AsyncGenerator<number>;
  /** The start of a second application was met, and nothing from there on was read. */
  metForeignStart(): boolean;
}

export function createEventReader(
  builder: RunBuilder,
  damage: DamageReport,
  limits: Limits,
  decodeScript?: string,
): EventReader {
  const eventOf = createLineParser(isWanted);
  let decodedBytes = 0;
  const eventless = { lines: 0, bytes: 0 };
  let foreign = false;

  async function* bounded({ name, size }: LogFile, chunks: Chunks): Chunks {
    const tooLarge = (): InputError =>
      new InputError(
        `${name} holds over ${formatBytes(limits.decodedBytes)} of events, which is the limit. Open fewer of its pieces.`,
      );
    if (decodedBytes + size > limits.decodedBytes) throw tooLarge();
    for await (const chunk of chunks) {
      decodedBytes += chunk.length;
      if (decodedBytes > limits.decodedBytes) throw tooLarge();
      yield chunk;
    }
  }

  function noteEventless({ name }: LogFile, bytes: number): void {
    eventless.bytes += bytes;
    if (++eventless.lines <= limits.linesWithoutEvent && eventless.bytes <= limits.bytesWithoutEvent) return;
    throw new InputError(
      `${name} goes on for over ${formatCount(limits.linesWithoutEvent)} lines or ${formatBytes(limits.bytesWithoutEvent)} without an event, which is the limit. It is not a log as Spark wrote it.`,
    );
  }

  return {
    async *read(piece, { mayBeUnfinished, ...reading }) {
      const name = baseName(piece);
      const onDamage: Reading['onDamage'] = (kind) => {
        if (kind === 'corrupt' || !mayBeUnfinished) damage[kind](name);
      };
      const isWorthAThread =
        piece.compressed === true && piece.size >= WORTH_A_THREAD_BYTES && !reading.awaitMore;
      const decode =
        decodeScript !== undefined && isWorthAThread
          ? contentFromThread.bind(undefined, decodeScript)
          : contentOf;
      const content = bounded(piece, decode(piece, { ...reading, onDamage }));
      let lineNumber = 0;
      function addLines(buffer: Buffer): void {
        const bytes = bytesOf(buffer);
        for (let start = 0, end: number; start < buffer.length && !foreign; start = end + 1) {
          const lineFeed = buffer.indexOf(LINE_FEED, start);
          end = lineFeed < 0 ? buffer.length : lineFeed;
          lineNumber++;
          const event = eventOf(bytes, start, end);
          const outcome = typeof event === 'string' ? event : builder.add(event);
          if (outcome === 'added') eventless.lines = eventless.bytes = 0;
          else if (outcome === 'foreign') foreign = true;
          else noteEventless(piece, end - start);
          if (outcome !== 'malformed') continue;
          if (lineFeed < 0) onDamage('cut');
          else damage.malformedLine(name, lineNumber);
        }
      }
      for await (const buffer of wholeLines(piece.name, content, limits.lineBytes)) {
        addLines(buffer);
        if (foreign) return;
        yield buffer.length;
      }
    },
    metForeignStart: () => foreign,
  };
}
