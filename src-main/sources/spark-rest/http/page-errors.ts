import { printable } from '../../../model/base/errors';
import { shownUrl, type Auth, type Connection } from './connection';
import { withoutSecrets } from './credentials';
import type { Page } from './http';
import { proxyFor } from './proxy';
import { proxyRefusal } from './request-errors';
import { FinishedError, SparkError } from './spark-error';

/** Says why an answer is not the one that was asked for. */

const AUTH_NAMES: Record<Auth['kind'], string> = {
  basic: 'the user name and password',
  bearer: 'the bearer token',
  cookie: 'the cookie',
};
const SIGN_IN = /\b(?:log[ _-]?(?:in|on)|sign[ _-]?(?:in|on)|\w*sso|saml2?|oauth2?|oidc|openid|authorize)\b/i;
const PASSWORD_FIELD = /<input[^>]{0,300}type=["']?password/i;
export const USUAL_PORTS =
  "A driver's UI is usually on port 4040, a History Server on 18080, a master on 8080 and a ResourceManager on 8088.";

/** Where credentials were given but not sent, the words that say so. */
function withheld(connection: Connection, page: Page): string | undefined {
  const keptFor =
    page.leftOrigin && connection.auth ? new URL(connection.url).origin : connection.credentialsKeptFor;
  return (
    keptFor &&
    `The credentials for ${keptFor} are not sent on to another origin: if ${page.url.origin} should have them, add its address as a source of its own.`
  );
}

function refusal(connection: Connection, page: Page): SparkError {
  const { url: root, auth } = connection;
  const { status, headers } = page;
  const challenge = headers['www-authenticate'] ?? '';
  const who = page.leftOrigin ? `${root} redirects to ${page.url.origin}, which` : root;
  const advice =
    withheld(connection, page) ??
    (/^negotiate\b(?!.*\b(basic|bearer)\b)/i.test(challenge)
      ? 'It wants Kerberos, which Stokehold does not speak: go through a gateway such as Knox, or give the hadoop.auth cookie of a session that is signed in.'
      : !auth
        ? `Give ${/\bbasic\b/i.test(challenge) ? 'a user name and password' : /\bbearer\b/i.test(challenge) ? 'a bearer token' : 'a user name and password, a bearer token or a cookie'} for it.`
        : status === 401
          ? `It did not accept ${AUTH_NAMES[auth.kind]}: check for a mistake, or renew what has expired.`
          : `Check ${AUTH_NAMES[auth.kind]}, and that this user may view it.`);
  return new SparkError(
    status === 401 ? 'denied' : 'forbidden',
    `${who} refused access (HTTP ${status}). ${advice}`,
  );
}

function signInError(connection: Connection, page: Page): SparkError {
  const { url: root, auth } = connection;
  const where = page.redirected ? ` at ${withoutSecrets(shownUrl(page.url), connection)}` : '';
  const cause = auth ? `It did not accept ${AUTH_NAMES[auth.kind]}. ` : '';
  return new SparkError(
    'denied',
    `${root} answered with a sign-in page${where}. ${cause}Sign in with a browser and give its session cookie, or give a bearer token.`,
  );
}

function notRunningError(root: string, page: URL): SparkError {
  const run = /^.*\/history\/application_\d+_\d+(?:\/\d+(?=\/|$))?/.exec(page.pathname)?.[0];
  return run
    ? new FinishedError(root, page.origin + run)
    : new SparkError(
        'gone',
        `YARN says that the application at ${root} is not running. If it has finished, open it from a History Server.`,
      );
}

export function pageError(connection: Connection, page: Page): SparkError {
  const { url: root } = connection;
  const { status, headers } = page;
  if (page.notRunningUrl) return notRunningError(root, page.notRunningUrl);
  if (page.body.slice(0, 500).includes('Spark is starting up'))
    return new SparkError('starting', `Spark at ${root} is still starting up. Try again in a moment.`);
  const proxy = page.url.protocol === 'http:' ? proxyFor(connection, page.url) : undefined;
  // Tinyproxy answers a wrong password with 401.
  if (
    proxy &&
    (status === 407 ||
      (status === 401 && /proxy/i.test(headers['www-authenticate'] ?? headers['proxy-authenticate'] ?? '')))
  )
    return proxyRefusal(proxy);
  if (status === 401 || status === 403) return refusal(connection, page);
  if (status >= 500 || status === 429) {
    const who = proxy?.protocol.startsWith('http')
      ? `${root}, or the proxy ${shownUrl(proxy)} before it,`
      : root;
    const meaning = status === 502 || status === 504 ? ': a gateway cannot reach the server behind it' : '';
    return new SparkError('unavailable', `${who} answered with an error (HTTP ${status})${meaning}.`);
  }
  const body = withoutSecrets(page.body.slice(0, 100_000), connection);
  // A gateway's own prefix may well have "sso" in it.
  const path = shownUrl(page.url).replace(`${root}/`, '/').replace(page.url.origin, '');
  const title = /<title[^>]{0,100}>([^<]{1,120})</i.exec(body)?.[1]?.trim();
  if (PASSWORD_FIELD.test(body) || SIGN_IN.test(title ?? '') || (page.redirected && SIGN_IN.test(path)))
    return signInError(connection, page);
  if (title && /^Spark (Master|Worker) at/.test(title)) {
    return new SparkError(
      'unexpected',
      title.includes('Master')
        ? `${root} is a standalone master's page, not a driver's UI. Give the application's own address, usually http://HOST:4040.`
        : `${root} is a standalone worker's page. Give its master's address, usually http://HOST:8080.`,
    );
  }
  if (status === 400 && /HTTPS port|requires TLS|to an HTTPS server/i.test(body))
    return new SparkError('unexpected', `${root} speaks TLS, so try https://.`);
  const what = title ? `a page titled "${printable(title)}"` : 'something that is not JSON';
  return new SparkError(
    'unexpected',
    `${root} is not a Spark UI: its API address gave ${what} (HTTP ${status}). ${USUAL_PORTS}`,
  );
}
