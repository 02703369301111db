import { isIP } from 'node:net';
import { connect, type TLSSocket } from 'node:tls';
import { codeOf, InputError } from '../src-main/model/base/errors';
import { pinOf, type HubAddress } from '../src-main/model/base/hub-address';

export interface Trust extends HubAddress {
  /** PEM certificates to trust in place of the public authorities. */
  ca?: string;
}

function distrust(socket: TLSSocket, { pin }: Trust): string | undefined {
  if (pin === undefined) {
    return socket.authorized
      ? undefined
      : `its certificate is not trusted (${String(socket.authorizationError)}). Use the address that the hub prints, with its pin, or give --ca-file.`;
  }
  const shown = pinOf(socket.getPeerX509Certificate()?.fingerprint256 ?? '');
  return shown === pin
    ? undefined
    : "its certificate is not the pinned one. If the hub's has been replaced, use the address that it prints now.";
}

/** Resolves only once the hub has proved who it is, so no token can go to anyone else. An InputError says that it did not. */
export function connectSecurely(trust: Trust, timeoutMs: number, signal: AbortSignal): Promise<TLSSocket> {
  const host = trust.url.hostname.replace(/^\[(.*)]$/, '$1');
  return new Promise((resolve, reject) => {
    const socket = connect({
      host,
      port: Number(trust.url.port || 443),
      servername: isIP(host) ? undefined : host,
      // A pin needs no authority, and loading the public ones takes megabytes.
      ca: trust.pin === undefined ? trust.ca : [],
      // The verdict is given below, before anything is written.
      rejectUnauthorized: false,
    });
    const abort = (): void => void socket.destroy(new Error('it did not answer'));
    const timer = setTimeout(abort, timeoutMs);
    signal.addEventListener('abort', abort);
    function settle(error?: Error): void {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
      if (!error) {
        resolve(socket);
        return;
      }
      socket.destroy();
      reject(
        codeOf(error) === 'ERR_SSL_WRONG_VERSION_NUMBER' ? new InputError('it does not speak TLS.') : error,
      );
    }
    socket.on('error', settle).once('secureConnect', () => {
      const problem = distrust(socket, trust);
      settle(problem === undefined ? undefined : new InputError(problem));
    });
  });
}
