import type { Socket } from 'node:net';
import { isLocalSocket, type Refusal } from './access';

export const DEFAULT_MOST_AGENTS = 2000;
const MOST_VIEWERS = 100;
/** Connections that are not agents': in all, and from one other machine. */
const MOST_OTHERS = { all: 2000, anAddress: 200 };
const WINDOW_MS = 10_000;

type Kind = 'agent' | 'viewer';

/** What keeps any one peer from using the hub up. Each refusal names its limit. */
export interface Limits {
  admitsConnection(socket: Socket): boolean;
  request(socket: Socket): Refusal | undefined;
  /** Without a refusal, the socket has its seat until it closes. */
  seat(kind: Kind, socket: Socket): Refusal | undefined;
  seated(kind: Kind): number;
}

export function createLimits(mostAgents: number): Limits {
  const most = { agent: mostAgents, viewer: MOST_VIEWERS };
  // Through tunnels, a whole fleet connects from one address.
  const mostRequests = Math.max(3000, 2 * mostAgents);
  const seats = { agent: 0, viewer: 0 };
  const othersFrom = new Map<string, number>();
  let others = 0;
  const requestsFrom = new Map<string, number>();
  let windowEndMs = 0;

  function countOthersUntilClosed(socket: Socket, change: number): void {
    const { remoteAddress = '' } = socket;
    const add = (amount: number): void => {
      const count = (othersFrom.get(remoteAddress) ?? 0) + amount;
      others += amount;
      if (count === 0) othersFrom.delete(remoteAddress);
      else othersFrom.set(remoteAddress, count);
    };
    add(change);
    socket.once('close', add.bind(undefined, -change));
  }

  return {
    admitsConnection(socket) {
      const own = isLocalSocket(socket) ? 0 : (othersFrom.get(socket.remoteAddress ?? '') ?? 0);
      if (others >= MOST_OTHERS.all || own >= MOST_OTHERS.anAddress) return false;
      countOthersUntilClosed(socket, 1);
      return true;
    },
    request({ remoteAddress = '' }) {
      if (performance.now() > windowEndMs) {
        requestsFrom.clear();
        windowEndMs = performance.now() + WINDOW_MS;
      }
      const count = (requestsFrom.get(remoteAddress) ?? 0) + 1;
      requestsFrom.set(remoteAddress, count);
      if (count <= mostRequests) return undefined;
      return {
        status: 429,
        message: `One address may make ${mostRequests} requests in ${WINDOW_MS / 1000} s. Wait, and ask less often.`,
      };
    },
    seat(kind, socket) {
      if (seats[kind] >= most[kind])
        return {
          status: 429,
          message: `The hub has its limit of ${most[kind]} ${kind}s.${kind === 'agent' ? ' Raise it with --max-agents.' : ''}`,
        };
      seats[kind]++;
      socket.once('close', () => seats[kind]--);
      if (kind === 'agent') countOthersUntilClosed(socket, -1);
      return undefined;
    },
    seated: (kind) => seats[kind],
  };
}
