import { expect, test } from 'vitest';
import { parseHubAddress } from './hub-address';

const PIN = 'ab'.repeat(32);

test.each([
  ['localhost:7340', 'ws://localhost:7340/', undefined],
  ['edge:7340', 'wss://edge:7340/', undefined],
  [` https://edge:7340/#pin=${PIN} `, 'wss://edge:7340/', PIN],
  [`127.0.0.1:1/agent#pin=${Array(32).fill('AB').join(':')}`, 'wss://127.0.0.1:1/agent', PIN],
])('%s', (text, href, pin) => expect(parseHubAddress(text, 'ws')).toEqual({ url: new URL(href), pin }));

test.each([
  ['ftp://me:hunter2@edge', "not a hub's address"],
  ['http://edge/#?token=hunter2', 'holds a secret'],
  ['wss://edge/#pin=abc', 'not 64 hex digits'],
  [`ws://edge/#pin=${PIN}`, 'a pin but no TLS'],
])('%s is refused', (text, cause) => {
  expect(() => parseHubAddress(text, 'http')).toThrow(cause);
  expect(() => parseHubAddress(text, 'http')).not.toThrow('hunter2');
});
