import { InputError } from './errors';

export interface HubAddress {
  /** Without its fragment. */
  url: URL;
  /** The SHA-256 of the one certificate to accept, in lower-case hex. */
  pin?: string;
}

/** As a browser or openssl shows a fingerprint, or as the hub prints it. */
export const pinOf = (fingerprint: string): string => fingerprint.replaceAll(':', '').toLowerCase();

/** Takes any address that a hub prints, or a bare `host:port`, which means TLS unless it is this machine. */
export function parseHubAddress(text: string, scheme: 'ws' | 'http'): HubAddress {
  const given = text.trim();
  const isLocal = /^(localhost|127(\.\d+){3}|\[::1])([:/]|$)/i.test(given) && !given.includes('pin=');
  const whole = given.includes('://') ? given : `${isLocal ? 'ws' : 'wss'}://${given}`;
  let url: URL | undefined;
  try {
    url = new URL(whole.replace(/^(http|ws)/i, scheme));
  } catch {
    // Reported below, with addresses of the wrong scheme.
  }
  if (url?.protocol !== `${scheme}:` && url?.protocol !== `${scheme}s:`) {
    throw new InputError(
      `"${given.replace(/[?#].*|(?<=\/\/).*@/gs, '')}" is not a hub's address. It looks like ${scheme}s://hub.example:7340/#pin=…, and the hub prints it.`,
    );
  }
  if (url.username || url.password || /\btoken=/.test(url.search + url.hash))
    throw new InputError(
      "The hub's address holds a secret, which others could see. Give the token apart from it.",
    );
  const [, fingerprint] = /\bpin=([^&]*)/.exec(url.hash) ?? [];
  const pin = fingerprint === undefined ? undefined : pinOf(fingerprint);
  if (pin !== undefined && !/^[\da-f]{64}$/.test(pin))
    throw new InputError("The pin in the hub's address is not 64 hex digits. Copy the whole address again.");
  if (pin !== undefined && url.protocol === `${scheme}:`)
    throw new InputError(`The hub's address has a pin but no TLS. Begin it with ${scheme}s://.`);
  url.hash = '';
  return { url, pin };
}
