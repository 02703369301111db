import { afterEach, expect, test, vi } from 'vitest';
import { proxyFor } from './proxy';

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['http://history:18080', 'http://plain:1/'],
  ['https://history', 'http://tunnel:2/'],
  ['http://a.internal:4040', undefined],
  ['http://localhost:4040', undefined],
  ['http://127.0.1.1:4040', undefined],
  ['http://[::1]:4040', undefined],
  ['http://127.0.0.1.example:4040', 'http://plain:1/'],
])("the environment's proxy for %s is %s", (url, proxy) => {
  for (const [name, value] of Object.entries({
    http_proxy: 'http://plain:1',
    https_proxy: 'tunnel:2',
    no_proxy: '.internal',
  })) {
    vi.stubEnv(name, undefined);
    vi.stubEnv(name.toUpperCase(), value);
  }
  expect(proxyFor({ url }, new URL(url))?.href).toBe(proxy);
  expect(proxyFor({ url, proxy: 'socks5h://own:3' }, new URL(url))?.href).toBe('socks5h://own:3');
});
