import { setMaxListeners } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { checkServerIdentity, createSecureContext, rootCertificates, type PeerCertificate } from 'node:tls';
import { codeOf, messageOf } from '../../../model/base/errors';
import type { Connection } from './connection';
import { createProxyAgent, proxyFor } from './proxy';

/** `fetch` will not do: it bars port 4045, which is the one that a machine's sixth driver takes. */

/** A request that brought no answer from the server. */
export class RequestFailure extends Error {
  readonly code: string;
  constructor(
    cause: unknown,
    readonly url: URL,
    /** Set if the request got no further than this proxy. */
    readonly proxy?: URL,
    /** What the proxy answered in place of opening a tunnel. */
    readonly proxyStatus?: number,
  ) {
    super(messageOf(cause));
    this.code = codeOf(cause) ?? '';
  }
}

export interface Transport {
  /** One GET, as far as its headers. Aborting `signal` ends it, with the signal's reason, at any stage. */
  send(url: URL, headers: http.OutgoingHttpHeaders, signal: AbortSignal): Promise<http.IncomingMessage>;
  close(): void;
}

export function createTransport(connection: Connection): Transport {
  const secureContext = connection.ca
    ? createSecureContext({ ca: [...rootCertificates, connection.ca] })
    : undefined;
  const agents = new Map<string, Promise<http.Agent>>();
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);

  function agentFor(secure: boolean, proxy: URL | undefined): Promise<http.Agent> {
    const key = `${String(secure)} ${proxy?.href ?? ''}`;
    const agent =
      agents.get(key) ??
      (proxy
        ? createProxyAgent(proxy, { secure, secureContext, signal: closing.signal })
        : Promise.resolve(new (secure ? https : http).Agent({ keepAlive: true })));
    agents.set(key, agent);
    return agent;
  }

  const send: Transport['send'] = async (url, headers, signal) => {
    const secure = url.protocol === 'https:';
    const proxy = proxyFor(connection, url);
    const options = {
      agent: await agentFor(secure, proxy),
      headers,
      secureContext,
      // Whatever NODE_TLS_REJECT_UNAUTHORIZED says.
      rejectUnauthorized: true,
      // In a tunnel to an IP address, Node would otherwise check the certificate against the proxy's name.
      checkServerIdentity: (_host: string, certificate: PeerCertificate) =>
        checkServerIdentity(url.hostname.replace(/^\[(.*)]$/, '$1'), certificate),
    };
    if (signal.aborted) throw new RequestFailure(signal.reason, url);
    return new Promise((resolve, reject) => {
      let response: http.IncomingMessage | undefined;
      const sent = (secure ? https : http).get(url, options, (answer) => {
        resolve((response = answer));
      });
      // An HTTP proxy is the only peer of a plain request; a tunnel's peer changes once it has its socket.
      const stuckAt = (): URL | undefined =>
        sent.socket && (secure || proxy?.protocol.startsWith('socks')) ? undefined : proxy;
      const abort = (): void => {
        reject(new RequestFailure(signal.reason, url, stuckAt()));
        (response ?? sent).destroy(signal.reason as Error);
      };
      signal.addEventListener('abort', abort);
      sent
        .on('close', () => {
          signal.removeEventListener('abort', abort);
        })
        .on('proxyConnect', ({ statusCode = 200 }: { statusCode?: number }) => {
          if (statusCode !== 200) reject(new RequestFailure('no tunnel', url, proxy, statusCode));
        })
        .on('error', (error) => {
          // A gateway may close an idle connection just as it is used again.
          const isRace = sent.reusedSocket && !response && !signal.aborted && codeOf(error) === 'ECONNRESET';
          if (isRace) resolve(send(url, headers, signal));
          else reject(new RequestFailure(error, url, stuckAt()));
        });
    });
  };

  return {
    send,
    close() {
      closing.abort();
      for (const agent of agents.values())
        void agent.then((made) => {
          made.destroy();
        });
    },
  };
}
