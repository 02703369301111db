import { InputError } from '../../../model/base/errors';

export type Auth =
  | { kind: 'basic'; user: string; password: string }
  | { kind: 'bearer'; token: string }
  /** As in a Cookie header: `name=value; other=value`. */
  | { kind: 'cookie'; cookie: string };

/** How to reach one server. Plain data, of which `auth` and `proxy` are secret. */
export interface Connection {
  url: string;
  /** Sent to the origin of `url`, and nowhere else. */
  auth?: Auth;
  /** PEM certificates to trust besides the public authorities. */
  ca?: string;
  /** An http, https, socks5 or socks5h URL, which may hold the proxy's own user name and password. */
  proxy?: string;
  /** Something other than Spark has been seen to answer at `url`. */
  behindGateway?: boolean;
  /** The origin whose credentials stayed behind when it named `url`. */
  credentialsKeptFor?: string;
}

const PROXY_SCHEMES = ['http:', 'https:', 'socks5:', 'socks5h:'];
const EXAMPLES = 'Give one such as http://HOST:4040, http://HOST:18080 or spark://HOST:7077.';
const ESCAPING = 'In a user name or password, write / as %2F, ? as %3F and # as %23.';

export function parseUrl(text: string, base?: URL | string): URL | undefined {
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}

/** A % that starts no escape stands for itself. */
export function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** An address fit for a message: a user name, a query and path parameters may all hold secrets. */
export function shownUrl(url: URL): string {
  return `${url.protocol}//${url.host}${url.pathname.replace(/;[^/]*/g, '').replace(/\/$/, '')}`;
}

/** The masters that `spark://HOST:PORT,HOST:PORT` names, and none for any other address. */
export function masterUrls(address: string): URL[] {
  const hosts = /^spark:\/\/([^/?#@]+)\/?$/i.exec(address)?.[1]?.split(',') ?? [];
  const urls = hosts.flatMap((host) => parseUrl(`http://${host}`) ?? []);
  return urls.length === hosts.length ? urls : [];
}

function checkedAddress(text: string): Pick<Connection, 'url' | 'auth'> {
  const given = text.trim();
  if (masterUrls(given).length > 0) return { url: given };
  const url = parseUrl(/^[a-z][a-z\d+.-]*:\/\//i.test(given) ? given : `http://${given}`);
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    // Where a password ends cannot be told in an address that does not parse.
    const name = given.includes('@') ? 'What was given' : `"${given.replace(/[?#].*/s, '')}"`;
    throw new InputError(
      url
        ? `${name} is not an http or https address. ${EXAMPLES}`
        : `${name} is not an address. ${given.includes('@') ? ESCAPING : EXAMPLES}`,
    );
  }
  const [user, password] = [unescaped(url.username), unescaped(url.password)];
  url.username = url.password = '';
  return { url: url.href, auth: user || password ? { kind: 'basic', user, password } : undefined };
}

/** Tokens and cookies are often pasted with the name of their header. */
function checkedAuth(auth: Auth): Auth {
  if (auth.kind === 'basic') {
    if (!auth.user.includes(':')) return auth;
    throw new InputError('The user name holds a colon. Give the name alone, and the password apart from it.');
  }
  if (auth.kind === 'bearer') {
    const token = auth.token.trim().replace(/^(authorization:\s*)?bearer\s+/i, '');
    if (/^[\x21-\x7e]+$/.test(token)) return { kind: 'bearer', token };
    throw new InputError('The bearer token must be one word of ASCII. Give the token and nothing else.');
  }
  const cookie = auth.cookie.trim().replace(/^cookie:\s*/i, '');
  if (/^[\x20-\x7e]+$/.test(cookie) && /^[^\s=;]+=/.test(cookie)) return { kind: 'cookie', cookie };
  throw new InputError(
    'The cookie must be one line of NAME=VALUE, with ; between several. Copy the Cookie header from a browser that is signed in.',
  );
}

export function checkedProxy(text: string, name = 'The proxy'): URL {
  const given = text.trim();
  const url = parseUrl(given.includes('://') ? given : `http://${given}`);
  if (
    !url?.hostname ||
    !PROXY_SCHEMES.includes(url.protocol) ||
    /[^/]/.test(url.pathname + url.search + url.hash)
  ) {
    throw new InputError(
      `${name} must be an http, https, socks5 or socks5h address, such as socks5h://localhost:1080.${given.includes('@') ? ` ${ESCAPING}` : ''}`,
    );
  }
  // The proxy agents throw on a lone %.
  url.username = encodeURIComponent(unescaped(url.username));
  url.password = encodeURIComponent(unescaped(url.password));
  return url;
}

/** Checks what a user gave, and moves `user:password@` out of the address. No error repeats a secret. */
export function checkedConnection(given: Connection): Connection {
  const address = checkedAddress(given.url);
  if (address.auth && given.auth) {
    throw new InputError(
      'The address holds a user name, and other credentials were given too. Leave out one or the other.',
    );
  }
  const auth = given.auth ?? address.auth;
  return {
    ...given,
    url: address.url,
    auth: auth && checkedAuth(auth),
    proxy: given.proxy ? checkedProxy(given.proxy).href : undefined,
  };
}

/** The way to an address that `from` has named: the same CA and proxy, but credentials only on the same origin. */
export function connectionTo(from: Connection, url: string): Connection {
  const { origin } = new URL(from.url);
  if (new URL(url).origin === origin) return { ...from, url };
  const credentialsKeptFor = from.auth ? origin : from.credentialsKeptFor;
  return { url, ca: from.ca, proxy: from.proxy, credentialsKeptFor };
}
