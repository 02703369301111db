import { expect, test } from 'vitest';
import { kernelTree } from './collectors/tree.fixture';
import { writeFileSync } from 'node:fs';
import { findToken } from './token';

test.each([
  ['a newline', Buffer.from('abc123\n')],
  ['a BOM and CRLF', Buffer.from('\ufeffabc123\r\n\r\n')],
  ['UTF-16LE', Buffer.from('\ufeffabc123\r\n', 'utf16le')],
  ['UTF-16BE', Buffer.from('\ufeffabc123\r\n', 'utf16le').swap16()],
])('a token file saved with %s reads like a clean one', (_how, bytes) => {
  const path = `${kernelTree({}).root}/令牌 file`;
  writeFileSync(path, bytes);
  expect(findToken(path, 'ignored')).toBe('abc123');
});

test('what is not a token is refused without being repeated', () => {
  expect(() => findToken(undefined, 'hunter2 and more')).toThrow(
    /^STOKEHOLD_TOKEN must hold the token and nothing else/,
  );
  expect(() => findToken('/no/such/file', undefined)).toThrow('cannot be read');
});
