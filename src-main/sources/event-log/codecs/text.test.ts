import { expect, test } from 'vitest';
import { encodingOf } from './text';

test('one stray zero at the start of a log does not make it UTF-16', () => {
  expect(encodingOf(Buffer.from('\0{"Event"'))).toBe('utf-8');
  expect(encodingOf(Buffer.from('}\0\n{"Event"'))).toBe('utf-8');
  expect(encodingOf(Buffer.from('{"Event"', 'utf16le'))).toBe('utf-16le');
  expect(encodingOf(Buffer.from('{"Event"', 'utf16le').swap16())).toBe('utf-16be');
});
