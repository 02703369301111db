import { expect, test } from 'vitest';
import { checkedConnection, connectionTo, type Connection } from './connection';

test.each<[Connection, Connection]>([
  [
    { url: ' me:p%40ss%@gw:8443/x ' },
    { url: 'http://gw:8443/x', auth: { kind: 'basic', user: 'me', password: 'p%40ss%' } },
  ],
  [
    { url: 'https://me:p@ss%2F@gw' },
    { url: 'https://gw/', auth: { kind: 'basic', user: 'me', password: 'p@ss/' } },
  ],
  [{ url: 'https://hub/user/me@corp/proxy/4040' }, { url: 'https://hub/user/me@corp/proxy/4040' }],
  [{ url: 'spark://a:7077,b:7077' }, { url: 'spark://a:7077,b:7077' }],
  [
    {
      url: 'gw',
      auth: { kind: 'bearer', token: 'Authorization: Bearer abc\n' },
      proxy: 'me:100%@squid:3128',
    },
    { url: 'http://gw/', auth: { kind: 'bearer', token: 'abc' }, proxy: 'http://me:100%25@squid:3128/' },
  ],
])('%j', (given, checked) => expect(checkedConnection(given)).toEqual(checked));

test.each<[Connection, string]>([
  [{ url: 'http://me:hunter2/x@gw' }, 'write / as %2F'],
  [{ url: 'ftp://me:hunter2@gw' }, 'not an http or https address'],
  [{ url: 'spark://me:hunter2@gw:7077' }, 'not an http or https address'],
  [{ url: 'http://gw:port/?token=hunter2' }, 'is not an address'],
  [{ url: 'me:hunter2@gw', auth: { kind: 'bearer', token: 'x' } }, 'Leave out one or the other'],
  [{ url: 'gw', auth: { kind: 'bearer', token: 'hunter2\r\nX-Admin: 1' } }, 'one word of ASCII'],
  [{ url: 'gw', auth: { kind: 'cookie', cookie: 'a=hunter2\r\nX-Admin: 1' } }, 'one line of NAME=VALUE'],
  [{ url: 'gw', auth: { kind: 'cookie', cookie: 'hunter2' } }, 'one line of NAME=VALUE'],
  [{ url: 'gw', auth: { kind: 'basic', user: 'me:hunter2', password: '' } }, 'holds a colon'],
  [{ url: 'gw', proxy: 'socks4://me:hunter2@p' }, 'socks5 or socks5h address'],
  [{ url: 'gw', proxy: 'http://me:1/hunter2@p' }, 'write / as %2F'],
])('%j is refused without repeating its secret', (given, cause) => {
  expect(() => checkedConnection(given)).toThrow(cause);
  expect(() => checkedConnection(given)).toThrow(/^(?!.*hunter2)/s);
});

test('credentials go on only to the same scheme, host and port', () => {
  const way = { ca: 'pem', proxy: 'http://p/' };
  const from: Connection = { url: 'https://gw/yarn', auth: { kind: 'bearer', token: 't' }, ...way };
  expect(connectionTo(from, 'https://gw:443/proxy/a').auth).toBe(from.auth);
  for (const url of ['http://gw', 'https://gw:8443', 'https://a.gw'])
    expect(connectionTo(from, url)).toEqual({ url, ...way, credentialsKeptFor: 'https://gw' });
});
