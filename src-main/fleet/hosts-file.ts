import { readFileSync } from 'node:fs';
import { InputError, messageOf } from '../model/base/errors';
import { decodeText } from '../sources/text-file';

/** A name, an address or an alias of ssh's, with or without a user. Nothing here can pass for an option. */
const HOST = /^(?:\w[\w.-]*@)?[\w:][\w.:%-]*$/;

/** Spark's `conf/workers`: hosts between white space, and comments from `#`. Each host comes once. */
export function parseHosts(text: string, name: string): string[] {
  const hosts = text.split(/\r\n?|\n/).flatMap((line, index) => {
    const words = line
      .replace(/#.*|\cZ/s, '')
      .split(/[\s\u200b]+/)
      .filter(Boolean);
    const stray = words.find((word) => !HOST.test(word));
    if (stray === undefined) return words;
    throw new InputError(
      `${name}, line ${index + 1}: "${stray}" is not a host. Give one a line, as NAME or USER@NAME.`,
    );
  });
  if (hosts.length === 0)
    throw new InputError(`${name} names no host. Give one a line, as in Spark's conf/workers.`);
  return [...new Set(hosts)];
}

export function readHosts(path: string): string[] {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(`--hosts ${path} cannot be read: ${messageOf(error)}`);
  }
  // Hosts are ASCII, so the encoding of comments does not matter.
  const text = decodeText(bytes) ?? bytes.toString('latin1');
  if (text.includes('\0')) throw new InputError(`--hosts ${path} is not a text file.`);
  return parseHosts(text, path);
}
