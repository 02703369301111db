import { createByteReader, startsWith } from '../codecs/byte-reader';
import { encodingOf } from '../codecs/text';
import { contentOf, type LogFile } from './log-file';

export type Content =
  | { kind: 'events'; compressed?: boolean; rollover?: { number: number; context: string } }
  | { kind: 'recording' | 'zip' | 'tar'; compressed?: boolean }
  /** `what` completes "The file is …", and `advice` is a sentence. */
  | { kind: 'other'; what: string; advice?: string };

const HEAD_BYTES = 16 * 1024;
/** How far to look for an event when the first lines are none: a piece may start inside a long one. */
const SEARCH_BYTES = 4 * 1024 * 1024;

const EVENT_LINE =
  /^[\ufeff \t]*\{ ?"Event" ?: ?"|^\{.{0,4000}"Event": ?"(?:SparkListener|org\.apache\.spark)/m;
const DECOMPRESS = 'Stokehold reads zstd, gzip, zip, tar and what Spark writes, so unpack it first.';

const BINARY_KINDS: [marker: string, what: string, advice?: string][] = [
  ['BZh', 'compressed with bzip2', DECOMPRESS],
  ['\xfd7zXZ', 'compressed with xz', DECOMPRESS],
  ['\x04\x22\x4d\x18', "compressed with the lz4 command, whose format is not Spark's", DECOMPRESS],
  ['7z\xbc\xaf', 'a 7-Zip archive', DECOMPRESS],
  ['Rar!', 'a RAR archive', DECOMPRESS],
  ['PAR1', 'a Parquet data file'],
  ['%PDF', 'a PDF document'],
  ['\x89PNG', 'a picture'],
  ['\xff\xd8\xff', 'a picture'],
  ['SQLite format 3', 'a SQLite database'],
];

const TEXT_KINDS: [pattern: RegExp, what: string, advice?: string][] = [
  [/^\s*$/, 'empty'],
  [
    /^\s*<(?:!doctype|html|head)/i,
    'a web page',
    'If it was downloaded, the server may have sent its sign-in page instead.',
  ],
  [
    /^\s*<\?xml/,
    'an XML document',
    'If it was downloaded, it may be the error that the server sent instead.',
  ],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer', 'Fetch the file itself with git lfs pull.'],
  [
    /^\s*\[?\s*\{\s*"Event"\s*:/,
    'an event log that has been reformatted',
    'Spark writes one event on each line: jq -c gives that back.',
  ],
  [
    /^\[?\d{2,4}[/-]\d\d[/-]\d\d[ T]\d\d:\d\d:\d\d\S* +\[?(?:INFO|WARN|ERROR|DEBUG)|^\{"ts":"[^"]+","level":|^Using Spark's default log4j|^LogType:/m,
    "a driver's or executor's text log, which holds no task metrics",
  ],
  [/^\s*[[{]/, 'JSON, but holds no Spark events'],
  [/^[^\0\ufffd]*$/, 'text, but holds no Spark events'],
];

function ofText(text: string): Content | undefined {
  if (/^\{"format": ?"stokehold-recording"/.test(text)) return { kind: 'recording' };
  if (!EVENT_LINE.test(text) || /^\s*\[\s*\{\s*"Event"/.test(text)) return undefined;
  if (!text.includes('\n') && text.includes('}\r{'))
    return {
      kind: 'other',
      what: 'an event log whose lines end in carriage returns alone',
      advice: 'Save it with LF or CRLF line ends.',
    };
  const firstLine = text.split('\n', 1)[0] ?? '';
  if (!firstLine.includes('"DBCEventLoggingListenerMetadata"')) return { kind: 'events' };
  // The context's id has more digits than a number holds.
  const digitsOf = (field: string): string => new RegExp(`"${field}": ?(-?\\d+)`).exec(firstLine)?.[1] ?? '';
  return {
    kind: 'events',
    rollover: { number: Number(digitsOf('Rollover Number')), context: digitsOf('SparkContext Id') },
  };
}

const textOf = (bytes: Buffer): string => new TextDecoder(encodingOf(bytes)).decode(bytes, { stream: true });

/** What a file is, told by its content alone. */
export async function contentKind(file: LogFile): Promise<Content> {
  const seen = { damage: false, compressed: false };
  const reader = createByteReader(
    contentOf(file, { onDamage: () => (seen.damage = true), onCompressed: () => (seen.compressed = true) }),
  );
  try {
    const head = await reader.peek(HEAD_BYTES);
    const opensWith = (marker: string): boolean => startsWith(head, Buffer.from(marker, 'latin1'));
    if (opensWith('PK\x03\x04') || opensWith('PK\x05\x06'))
      return { kind: 'zip', compressed: seen.compressed };
    if (head.toString('latin1', 257, 262) === 'ustar') return { kind: 'tar' };
    const binary = BINARY_KINDS.find(([marker]) => opensWith(marker));
    if (binary) return { kind: 'other', what: binary[1], advice: binary[2] };

    const text = textOf(head);
    const found = ofText(text) ?? ofText(textOf(await reader.peek(SEARCH_BYTES)));
    if (found) return found.kind === 'events' ? { ...found, compressed: seen.compressed } : found;
    if (seen.damage)
      return {
        kind: 'other',
        what: 'compressed, but cut short or damaged before any event',
        advice: 'Copy it again.',
      };
    const [, what = 'binary data of some other kind', advice] =
      TEXT_KINDS.find(([pattern]) => pattern.test(text)) ?? [];
    return { kind: 'other', what, advice };
  } finally {
    await reader.close();
  }
}
