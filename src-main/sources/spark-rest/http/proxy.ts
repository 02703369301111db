import type { Agent } from 'node:http';
import type { SecureContext } from 'node:tls';
import { getProxyForUrl } from 'proxy-from-env';
import { checkedProxy, type Connection } from './connection';

const LOOPBACK =
  /^(?:(?:.+\.)?localhost\.?|127(?:\.\d+){3}|0\.0\.0\.0|\[::1?]|\[::ffff:7f[\da-f]{2}:[\da-f]+])$/;

/** The connection's own proxy is for every address, as an SSH tunnel needs. The environment's spares loopback. */
export function proxyFor(connection: Connection, url: URL): URL | undefined {
  if (connection.proxy) return new URL(connection.proxy);
  const fromEnvironment = LOOPBACK.test(url.hostname) ? '' : getProxyForUrl(url.href);
  if (!fromEnvironment) return undefined;
  // Without a scheme, the library assumes the target's, where curl and everything else assume http.
  const isSpeltOut = Object.values(process.env).includes(fromEnvironment);
  return checkedProxy(
    isSpeltOut ? fromEnvironment : fromEnvironment.replace(/^https:/, 'http:'),
    'The proxy in HTTP_PROXY, HTTPS_PROXY or ALL_PROXY',
  );
}

export interface ProxyAgentOptions {
  /** Whether the server beyond the proxy speaks TLS. */
  secure: boolean;
  /** For a proxy that speaks TLS itself. */
  secureContext?: SecureContext;
  signal: AbortSignal;
}

export async function createProxyAgent(proxy: URL, { secure, ...rest }: ProxyAgentOptions): Promise<Agent> {
  // If DEBUG is set as they load, these libraries print the proxy's password and each request's headers.
  delete process.env.DEBUG;
  if (proxy.protocol.startsWith('socks')) {
    const { SocksProxyAgent } = await import('socks-proxy-agent');
    return new SocksProxyAgent(proxy, { keepAlive: true });
  }
  const options = { keepAlive: true, rejectUnauthorized: true, ...rest };
  return secure
    ? new (await import('https-proxy-agent')).HttpsProxyAgent(proxy, options)
    : new (await import('http-proxy-agent')).HttpProxyAgent(proxy, options);
}
