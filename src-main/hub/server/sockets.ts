import { STATUS_CODES, type IncomingMessage } from 'node:http';
import { hostname } from 'node:os';
import type { Duplex } from 'node:stream';
import { WebSocketServer, type WebSocket } from 'ws';
import { AGENT_PATH, MAX_MESSAGE_BYTES } from '../../../agents/protocol';
import type { Ingest } from '../../sources/agents/ingest';
import { isLocalSocket, type Access, type Refusal } from './access';
import { LIVE_PATH, LIVE_PROTOCOL, type ApiError } from './api-types';
import type { Limits } from './limits';
import type { LiveFeed } from './live-feed';

export interface SocketParts {
  access: Access;
  limits: Limits;
  ingest: Ingest;
  feed: LiveFeed;
  onProblem: (message: string) => void;
}

export interface Sockets {
  /** Checks a websocket request, and hands it to ingest or to the live feed. */
  upgrade: (request: IncomingMessage, socket: Duplex, head: Buffer) => void;
  /** Ends the sockets whose tokens would no longer let them in. */
  checkAgain(): void;
}

function turnAway(socket: Duplex, { status, message }: { status: number; message: string }): void {
  const body = JSON.stringify({ error: message } satisfies ApiError);
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\nConnection: close\r\nContent-Type: application/json`;
  socket.end(`${head}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`, () => socket.destroy());
}

export function createSockets({ access, limits, ingest, feed, onProblem }: SocketParts): Sockets {
  const agents = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MAX_MESSAGE_BYTES,
  });
  const viewers = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: 1024,
    handleProtocols: () => LIVE_PROTOCOL,
  });

  const checks = new Map<WebSocket, () => Refusal | undefined>();

  function watch(accepted: WebSocket, check: () => Refusal | undefined): WebSocket {
    checks.set(accepted, check);
    return accepted.on('close', () => checks.delete(accepted));
  }

  function upgradeAgent(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const { remoteAddress: address = 'an unknown address' } = request.socket;
    const check = access.agent.bind(access, request.headers);
    const refusal = access.transport(request.socket) ?? check() ?? limits.seat('agent', request.socket);
    if (refusal) {
      const message = `An agent at ${address} was turned away: ${refusal.message}`;
      onProblem(message);
      turnAway(socket, { ...refusal, message });
      return;
    }
    const sameMachine = isLocalSocket(request.socket);
    agents.handleUpgrade(request, socket, head, (accepted) => {
      // An agent that comes through a tunnel is on loopback too, but has another host name.
      ingest.accept(watch(accepted, check), {
        address,
        isLocal: ({ names }) => sameMachine && names.includes(hostname()),
      });
    });
  }

  function upgradeViewer(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const check = access.viewer.bind(access, request.headers);
    const refusal =
      access.transport(request.socket) ??
      access.site(request.headers) ??
      check() ??
      limits.seat('viewer', request.socket);
    if (refusal) turnAway(socket, refusal);
    else
      viewers.handleUpgrade(request, socket, head, (accepted) => {
        feed.add(watch(accepted, check));
      });
  }

  return {
    upgrade(request, socket, head) {
      socket.on('error', () => socket.destroy());
      const path = request.url?.split('?')[0];
      const refusal = limits.request(request.socket);
      if (refusal) turnAway(socket, refusal);
      else if (path === AGENT_PATH) upgradeAgent(request, socket, head);
      else if (path === LIVE_PATH) upgradeViewer(request, socket, head);
      else
        turnAway(socket, {
          status: 404,
          message: `There is no websocket here. Agents use ${AGENT_PATH}, and viewers ${LIVE_PATH}.`,
        });
    },
    checkAgain() {
      for (const [socket, check] of checks) if (check()) socket.terminate();
    },
  };
}
