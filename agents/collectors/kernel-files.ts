import { closeSync, openSync, readdirSync, readSync } from 'node:fs';

let scratch = Buffer.allocUnsafe(64 * 1024);

function readWhole(fd: number): string {
  // Kernel files report a size of 0, and may come a page at a time.
  let length = 0;
  for (;;) {
    if (length === scratch.length) scratch = Buffer.concat([scratch], length * 2);
    const count = readSync(fd, scratch, length, scratch.length - length, length);
    if (count === 0) return scratch.toString('utf8', 0, length);
    length += count;
  }
}

/** A reader for a file that is read on every sample. It holds the file open, and reopens it after a failure. */
export function keepOpen(path: string): () => string {
  let fd: number | undefined;
  return () => {
    fd ??= openSync(path, 'r');
    try {
      return readWhole(fd);
    } catch (error) {
      closeSync(fd);
      fd = undefined;
      throw error;
    }
  };
}

/** For files that may be missing, forbidden, or present and still unreadable. */
export function readOptional(path: string): string | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    return readWhole(fd).trim();
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export function listOptional(path: string): string[] {
  try {
    return readdirSync(path);
  } catch {
    return [];
  }
}

/** The number after `name` in a file of `name value` or `name: value` lines. */
export function field(text: string, name: string): number | undefined {
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1)) {
    const end = at + name.length;
    if ((at === 0 || text[at - 1] === '\n') && (text[end] === ' ' || text[end] === ':')) {
      const value = Number.parseInt(text.slice(end + 1, end + 40));
      return Number.isNaN(value) ? undefined : value;
    }
  }
  return undefined;
}
