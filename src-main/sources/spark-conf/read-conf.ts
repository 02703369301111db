import { InputError } from '../../model/base/errors';
import type { WrittenConf } from '../../model/planning/conf-check';
import { decodeText } from '../text-file';
import { readDefaultsFile } from './defaults-file';
import { readSubmitCommand } from './submit-command';

export const MOST_CONF_BYTES = 1024 * 1024;

export interface ReadConf extends WrittenConf {
  /** How the way it was saved would trip Spark or a shell, though it has been read here. */
  savingFault?: string;
}

function savingFaultOf(bytes: Buffer, { format, entries }: WrittenConf): string | undefined {
  const reader = format === 'defaults' ? 'Spark' : 'a POSIX shell';
  if (bytes.includes(0)) return `is UTF-16, which ${reader} cannot read. Save it as UTF-8 before you use it.`;
  const isMarked = bytes[0] === 0xef && bytes[1] === 0xbb;
  return isMarked && (format === 'command' || entries[0]?.line === 1)
    ? `begins with a byte-order mark, which ${reader} takes as part of the first word. Save it as UTF-8 without one.`
    : undefined;
}

/** Tells a spark-defaults.conf from a spark-submit command by its content. */
export function readConf(name: string, bytes: Buffer): ReadConf {
  // Keys and sizes are ASCII, so a legacy code page can spoil only comments and names.
  const decoded = decodeText(bytes) ?? new TextDecoder('windows-1252').decode(bytes);
  const text = decoded
    .replace(/\r+\n|\r/g, '\n')
    .replaceAll('\ufeff', '')
    .replace(/\cZ\s*$/, '');
  if (/(?![\t\n\f])[^\P{Cc}\x80-\x9f]/u.test(text))
    throw new InputError(
      `${name} is not text. Give a spark-defaults.conf, or a file with a spark-submit command.`,
    );
  if (text.trim() === '') throw new InputError(`${name} is empty.`);

  const isCommand = text
    .split('\n')
    .some((line) => !/^\s*([#!]|spark\.)/.test(line) && /spark\d?-s|pyspark|^\s*--\w/.test(line));
  const written = (isCommand ? readSubmitCommand(name, text) : undefined) ?? readDefaultsFile(text);
  const { format, entries } = written;
  const sparkKeys = entries.filter(({ key }) => /^spark/i.test(key)).length;
  if (format === 'defaults' && entries.length > 0 && (sparkKeys === 0 || /^\s*[{[<]/.test(text)))
    throw new InputError(
      `${name} holds neither Spark settings nor a spark-submit command. A setting is a line such as "spark.executor.memory 4g".`,
    );
  return { ...written, savingFault: savingFaultOf(bytes, written) };
}
