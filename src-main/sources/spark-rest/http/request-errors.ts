import { printable } from '../../../model/base/errors';
import { shownUrl, type Connection } from './connection';
import { withoutSecrets } from './credentials';
import { SparkError } from './spark-error';
import type { RequestFailure } from './transport';

/** Says why a request brought no answer. */

const GIVE_CA = 'Give the certificate of its root CA, with --ca-file or under Options';
const CAUSES: [code: RegExp, cause: string][] = [
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'its host name is not known'],
  [/^ECONNREFUSED$/, 'it refused the connection'],
  [
    /^(EHOSTUNREACH|ENETUNREACH|ETIMEDOUT)$/,
    'there is no way to it from this machine. It may need a VPN or a proxy',
  ],
  [/^(EPROTO|ERR_SSL_WRONG_VERSION_NUMBER)$/, 'it does not speak TLS, so try http://'],
  [/^HPE_/, 'it does not speak HTTP'],
  [/^ECONNRESET$/, 'it closed the connection without answering'],
  [/^CERT_HAS_EXPIRED$/, 'its certificate has expired. Have it renewed'],
  [/^CERT_NOT_YET_VALID$/, "its certificate is not valid yet. Check this machine's clock"],
  [
    /SELF_SIGNED_CERT|^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|^CERT_(UNTRUSTED|SIGNATURE_FAILURE)/,
    `its certificate comes from an authority that is not trusted. ${GIVE_CA}`,
  ],
];

function causeOf({ code, message, url, proxy }: RequestFailure): string {
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    const names = /(?:altnames|CN|list): (.{1,200})/.exec(message)?.[1];
    return `its certificate is not for the host name ${(proxy ?? url).hostname}${names ? ` but for ${names}` : ''}. Use a name that it was issued for`;
  }
  return CAUSES.find(([pattern]) => pattern.test(code))?.[1] ?? message;
}

export function proxyRefusal(proxy: URL): SparkError {
  return new SparkError(
    'denied',
    `The proxy ${shownUrl(proxy)} ${proxy.username ? 'refused its user name and password. Check them' : 'needs a user name and password. Add them to its address'}.`,
  );
}

function proxyError(root: string, proxy: URL, failure: RequestFailure): SparkError {
  const { message, proxyStatus, url } = failure;
  if (
    proxyStatus === 407 ||
    proxyStatus === 401 ||
    /^Socks5 Authentication failed|no accepted authentication/i.test(message)
  )
    return proxyRefusal(proxy);
  const name = `The proxy ${shownUrl(proxy)}`;
  const rejection = proxyStatus ? `HTTP ${proxyStatus}` : /rejected connection - (\w+)/.exec(message)?.[1];
  if (rejection) {
    return new SparkError(
      'unreachable',
      `${name} did not connect to ${url.host} (${rejection}). Check that the server is up, and that the proxy may reach it.`,
    );
  }
  // The SOCKS library wraps the errors of its own socket, so one with a code is from looking up the target.
  if (proxy.protocol === 'socks5:' && failure.code) {
    return new SparkError(
      'unreachable',
      `${root} cannot be read: its host name is not known on this machine. With socks5h:// the proxy looks it up.`,
    );
  }
  const code = failure.code || (/\bE[A-Z_]{4,}\b/.exec(message)?.[0] ?? '');
  const cause = causeOf(Object.assign(failure, { code }));
  return new SparkError(
    'unreachable',
    `${name} cannot be used to reach ${root}: ${printable(cause)}.${cause.includes('. ') ? '' : ' Check its address, and that it is running.'}`,
  );
}

/** `direct` is whether the connection leads straight to Spark, whose port closes when its application ends. */
export function requestError(connection: Connection, failure: RequestFailure, direct: boolean): SparkError {
  const { url: root } = connection;
  if (failure.proxy) return proxyError(root, failure.proxy, failure);
  const cause = printable(withoutSecrets(causeOf(failure), connection));
  if (failure.url.origin !== new URL(root).origin)
    return new SparkError(
      'unreachable',
      `${root} redirects to ${failure.url.origin}, which cannot be read: ${cause}.`,
    );
  if (failure.code !== 'ECONNREFUSED')
    return new SparkError('unreachable', `${root} cannot be read: ${cause}.`);
  return new SparkError(
    direct ? 'gone' : 'unreachable',
    `Nothing is listening at ${root}. ${
      direct
        ? "Check the address. A driver's UI is open only while its application runs, on port 4040 or the next free one."
        : 'Check the address, and that the server or its gateway is up.'
    }`,
  );
}
