import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openSavedSources } from './saved-sources';

const auth = { kind: 'bearer', token: 'hunter2' } as const;
const yarn = { kind: 'yarn', connection: { url: 'https://gw/yarn', auth, proxy: 'socks5h://p:1' } } as const;
const file = (sources: object[], more = {}) => JSON.stringify({ version: 1, nextId: 2, sources, ...more });

function scratchPath() {
  const folder = mkdtempSync(join(tmpdir(), 'stokehold-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, 'sources.json');
}

test('sources and the ways to their drivers survive, and an id is never used again', () => {
  const path = scratchPath();
  writeFileSync(`${path}.new`, 'left by a crash', { mode: 0o644 });
  const saved = openSavedSources(path);
  saved.save(yarn);
  expect(statSync(path).mode & 0o777).toBe(process.platform === 'win32' ? 0o666 : 0o600);
  saved.saveDrivers(1, [{ url: 'https://gw/yarn/proxy/a' }, { url: 'http://node:4040' }]);
  saved.remove(saved.save({ kind: 'history', connection: { url: 'http://h' } }).id);

  const reopened = openSavedSources(path);
  expect([
    reopened.save(yarn).id,
    reopened.save({ kind: 'history', connection: { url: 'http://h' } }).id,
  ]).toEqual([1, 3]);
  expect(reopened.routeTo('https://gw/yarn/proxy/a')).toMatchObject({ sourceId: 1, connection: { auth } });
  expect(reopened.routeTo('http://node:4040').connection).toEqual({
    url: 'http://node:4040',
    proxy: 'socks5h://p:1',
    credentialsKeptFor: 'https://gw',
  });
  expect(reopened.routeTo('https://gw/other')).toEqual({ connection: { url: 'https://gw/other' } });
});

test.each([
  ['{"token": hunter2}', 'it is not JSON'],
  ['', 'it is not JSON'],
  [file([], { version: 2, sources: 'hunter2' }), 'from a later Stokehold'],
  [file([{ id: 1, ...yarn, kind: 'hunter2', drivers: [] }]), 'sources.0.kind'],
  [file([{ id: 2, ...yarn, drivers: [] }]), 'not below nextId'],
  [
    file([{ id: 1, kind: 'yarn', connection: { url: 'http://h', proxy: 'ftp://a:hunter2@p' }, drivers: [] }]),
    'source 1: The proxy',
  ],
])('refuses case %#, untouched and without quoting it', (text, cause) => {
  const path = scratchPath();
  writeFileSync(path, text);
  expect(() => openSavedSources(path)).toThrow(cause);
  expect(() => openSavedSources(path)).toThrow(/^(?!.*hunter2)/s);
  expect(readFileSync(path, 'utf8')).toBe(text);
});

test('a change that cannot be written is not made', () => {
  const path = scratchPath();
  const saved = openSavedSources(path);
  saved.save(yarn);
  mkdirSync(`${path}.new`);
  expect(() => saved.remove(1)).toThrow('cannot be written');
  expect([saved.list().length, openSavedSources(path).list().length]).toEqual([1, 1]);
});
