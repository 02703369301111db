import type { OutgoingHttpHeaders } from 'node:http';
import { CookieJar } from 'tough-cookie';
import { REDACTED } from '../../../model/run/redaction';
import { parseUrl, unescaped, type Auth, type Connection } from './connection';

export interface Credentials {
  /** `withAuth` adds the user's own credentials to the session that `url`'s origin has set. */
  headersFor(url: URL, withAuth: boolean): OutgoingHttpHeaders;
  keep(url: URL, setCookie: readonly string[]): void;
}

const base64 = (user: string, password: string): string =>
  Buffer.from(`${user}:${password}`).toString('base64');
const pairsIn = (cookie: string): string[] => cookie.split(';').flatMap((pair) => pair.trim() || []);
const nameOf = (pair: string): string => pair.split('=', 1).join('');

function authorization(auth: Auth): OutgoingHttpHeaders {
  if (auth.kind === 'cookie') return {};
  return {
    authorization:
      auth.kind === 'basic' ? `Basic ${base64(auth.user, auth.password)}` : `Bearer ${auth.token}`,
  };
}

export function createCredentials(auth: Auth | undefined): Credentials {
  // A browser shares cookies between a host's ports and across a domain. A jar for each origin does not.
  const jars = new Map<string, CookieJar>();
  return {
    headersFor(url, withAuth) {
      const session = pairsIn(jars.get(url.origin)?.getCookieStringSync(url.href) ?? '');
      const renewed = new Set(session.map(nameOf));
      const given = withAuth && auth?.kind === 'cookie' ? pairsIn(auth.cookie) : [];
      const cookie = [...given.filter((pair) => !renewed.has(nameOf(pair))), ...session].join('; ');
      return { ...(withAuth && auth && authorization(auth)), ...(cookie && { cookie }) };
    },
    keep(url, setCookie) {
      for (const line of setCookie) {
        const jar = jars.get(url.origin) ?? new CookieJar(undefined, { rejectPublicSuffixes: false });
        jars.set(url.origin, jar);
        jar.setCookieSync(line, url.href, { ignoreError: true });
      }
    },
  };
}

function secretsOf({ auth, proxy }: Connection): string[] {
  const login = (user: string, password: string): string[] =>
    password ? [base64(user, password), password] : [];
  const proxyUrl = parseUrl(proxy ?? '');
  return [
    ...(auth?.kind === 'basic' ? login(auth.user, auth.password) : []),
    ...(auth?.kind === 'bearer' ? [auth.token] : []),
    ...(auth?.kind === 'cookie' ? pairsIn(auth.cookie).map((pair) => pair.slice(pair.indexOf('=') + 1)) : []),
    ...(proxyUrl ? login(unescaped(proxyUrl.username), unescaped(proxyUrl.password)) : []),
  ];
}

/** For a server's words that are about to be quoted, since an error page may echo the request. */
export function withoutSecrets(text: string, connection: Connection): string {
  // A value as short as a cookie's `1` is in every text, and blanking it would only give it away.
  const secrets = secretsOf(connection).filter((secret) => secret.length > 3);
  return secrets.reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text);
}
