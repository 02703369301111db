import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { connectionFrom, optionalConnection, type ConnectionFlags } from './connection-options';

const folder = mkdtempSync(join(tmpdir(), 'stokehold-'));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;

function file(contents: string | Buffer) {
  const path = join(folder, String(files++));
  writeFileSync(path, contents);
  return path;
}

const utf16 = Buffer.from('\ufeffpässwörd\r\n', 'utf16le');
const jar = (domain: string, name: string) => `${domain}\tTRUE\t/\tTRUE\t0\t${name}\tv\r\n`;

test.each([Buffer.from('\ufeffpässwörd\r\n\r\n'), utf16, utf16.subarray(2), Buffer.from(utf16).swap16()])(
  'reads password file %#',
  (bytes) =>
    expect(connectionFrom('gw', { user: 'me', passwordFile: file(bytes) }, {}).auth).toEqual({
      kind: 'basic',
      user: 'me',
      password: 'pässwörd',
    }),
);

test.each([
  ['a=1;\nb=2\n', 'a=1; b=2'],
  [
    `# Netscape HTTP Cookie File\n${jar('#HttpOnly_.corp.example', 'jwt')}${jar('.bank.example', 'bank')}${jar('.p.example', 'near')}`,
    'jwt=v',
  ],
])('reads cookie file %#', (text, cookie) =>
  expect(connectionFrom('gw.corp.example', { cookieFile: file(text) }, {}).auth).toEqual({
    kind: 'cookie',
    cookie,
  }),
);

test("a flag outranks the environment's other secrets", () => {
  const env = { STOKEHOLD_SOURCE_COOKIE: 'a=b', STOKEHOLD_PROXY_PASSWORD: 'p/@%' };
  expect(connectionFrom('gw', { bearerTokenFile: file('t'), proxy: 'socks5h://me@p:1' }, env)).toEqual({
    url: 'http://gw/',
    auth: { kind: 'bearer', token: 't' },
    proxy: 'socks5h://me:p%2F%40%25@p:1',
  });
});

test.each<[string, ConnectionFlags, NodeJS.ProcessEnv?]>([
  ['--user takes the name alone', { user: 'me:hunter2' }],
  ['The user has no password', { user: 'me' }],
  ['without a user name', {}, { STOKEHOLD_SOURCE_PASSWORD: 'hunter2' }],
  ['Give one way to sign in', { user: 'me', cookieFile: file('a=hunter2') }],
  ['are both set', {}, { STOKEHOLD_SOURCE_TOKEN: 'hunter2', STOKEHOLD_SOURCE_COOKIE: 'a=hunter2' }],
  ['--proxy holds a password', { proxy: 'http://me:hunter2@p' }],
  ['there is no such file', { user: 'me', passwordFile: 'hunter2' }],
  ['has 2 lines', { user: 'me', passwordFile: file('me\nhunter2') }],
  ['is not UTF-8 or UTF-16', { user: 'me', passwordFile: file(Buffer.from('hunter2é', 'latin1')) }],
  ['has no cookie for gw', { cookieFile: file(jar('other', 'hunter2')) }],
])('says: %s', (cause, flags, env = {}) => {
  expect(() => connectionFrom('gw', flags, env)).toThrow(cause);
  expect(() => connectionFrom('gw', flags, env)).toThrow(/^(?!.*hunter2)/s);
});

test('options without a source are not passed over', () =>
  expect(() => optionalConnection(undefined, { proxy: 'p:1' })).toThrow('Give its address too'));
