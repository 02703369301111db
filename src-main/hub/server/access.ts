import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { isIP, type Socket } from 'node:net';
import { hostname } from 'node:os';
import { isLoopback } from '../../model/base/host-names';
import type { Tokens } from '../data-folder/tokens';

export interface Refusal {
  status: 401 | 403 | 426 | 429;
  message: string;
}

type Request = Pick<IncomingMessage, 'headers' | 'socket'>;

/** Each check gives a refusal, or undefined to let the request through. */
export interface Access {
  /** For every request: what crosses a network must be encrypted. */
  transport(socket: Socket): Refusal | undefined;
  /** For everything that a browser can ask for, the page included. */
  site(headers: IncomingHttpHeaders): Refusal | undefined;
  viewer(headers: IncomingHttpHeaders): Refusal | undefined;
  /** For launching jobs. A tunnel makes anyone look local, so that takes a token of its own as well. */
  owner(request: Request): Refusal | undefined;
  agent(headers: IncomingHttpHeaders): Refusal | undefined;
}

export interface AccessOptions {
  tokens: Tokens;
  requiresTls: boolean;
  bindHost: string;
  allowedHosts: readonly string[];
}

function bearerOf(headers: IncomingHttpHeaders): string | undefined {
  return (
    /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1] ??
    /(?:^|,) *bearer\.([^\s,]+)/.exec(headers['sec-websocket-protocol'] ?? '')?.[1]
  );
}

export function isLocalSocket({ remoteAddress, localAddress }: Socket): boolean {
  return remoteAddress !== undefined && (isLoopback(remoteAddress) || remoteAddress === localAddress);
}

export function isFromThisMachine({ headers, socket }: Request): boolean {
  return isLocalSocket(socket) && !('x-forwarded-for' in headers || 'forwarded' in headers);
}

export function createAccess({ tokens, requiresTls, bindHost, allowedHosts }: AccessOptions): Access {
  const isPublic = !isLoopback(bindHost);
  const names = [...allowedHosts, ...(isPublic ? [bindHost, hostname()] : [])].map((name) =>
    name.toLowerCase(),
  );

  /** A name that someone else controls could be pointed at this machine; an address cannot. Any port will do, for tunnels. */
  function isOurs(host: string): boolean {
    const name = /^(?:\[([\da-f:.]+)]|([\w.-]+))(?::\d+)?$/.exec(host)?.slice(1).find(Boolean);
    if (name === undefined) return false;
    return (
      name === 'localhost' || names.includes(name) || (isIP(name) !== 0 && (isPublic || isLoopback(name)))
    );
  }

  return {
    transport(socket) {
      if (!requiresTls || 'encrypted' in socket || isLocalSocket(socket)) return undefined;
      return { status: 426, message: 'This hub takes only TLS from other machines. Use https:// or wss://.' };
    },
    site(headers) {
      const host = headers.host?.toLowerCase() ?? '';
      if (!isOurs(host)) {
        return {
          status: 403,
          message: `The Host "${host}" is not a name of this hub. If it should be, start the hub with --allow-host.`,
        };
      }
      const origin = headers.origin?.toLowerCase();
      if (origin === undefined || origin === `http://${host}` || origin === `https://${host}`)
        return undefined;
      return { status: 403, message: `The Origin "${origin}" is another site, which may not use this hub.` };
    },
    viewer(headers) {
      const given = bearerOf(headers);
      const role = tokens.roleOf(given);
      if (role === 'viewer' || role === 'owner') return undefined;
      const cause =
        given === undefined
          ? 'No token was given'
          : role === 'agent'
            ? 'The agent token cannot read data'
            : 'The token was refused';
      return {
        status: 401,
        message: `${cause}. Send "Authorization: Bearer" with the token from the file "token" in the hub's data folder.`,
      };
    },
    owner(request) {
      if (tokens.roleOf(bearerOf(request.headers)) === 'owner' && isFromThisMachine(request))
        return undefined;
      return {
        status: 403,
        message: `Only the hub's own user may do that, on the hub's machine, with the token from the file "owner-token" in its data folder.`,
      };
    },
    agent(headers) {
      const given = bearerOf(headers);
      if (headers.origin !== undefined)
        return { status: 403, message: 'it sent an Origin, as a web page does and an agent does not.' };
      const role = tokens.roleOf(given);
      if (role === 'agent') return undefined;
      const cause =
        given === undefined
          ? 'it gave no token'
          : role === 'viewer'
            ? "it gave the viewers' token, not the agent token"
            : 'its token is wrong';
      return { status: 401, message: `${cause}.` };
    },
  };
}
