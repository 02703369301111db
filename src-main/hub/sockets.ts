import { STATUS_CODES, type IncomingMessage } from 'node:http';
import { hostname } from 'node:os';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { AGENT_PATH, MAX_MESSAGE_BYTES } from '../../agents/protocol';
import { isLoopback } from '../analysis/host-join';
import type { Ingest } from '../sources/agents/ingest';
import type { Access } from './access';
import { LIVE_PATH, LIVE_PROTOCOL, type ApiError } from './api-types';
import type { LiveFeed } from './live-feed';

export interface SocketParts {
  access: Access;
  ingest: Ingest;
  feed: LiveFeed;
  onProblem: (message: string) => void;
}

function turnAway(socket: Duplex, { status, message }: { status: number; message: string }): void {
  const body = JSON.stringify({ error: message } satisfies ApiError);
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\nConnection: close\r\nContent-Type: application/json`;
  socket.end(`${head}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`, () => socket.destroy());
}

/** Checks each websocket request, and hands it to ingest or to the live feed. */
export function upgradeHandler({
  access,
  ingest,
  feed,
  onProblem,
}: SocketParts): (request: IncomingMessage, socket: Duplex, head: Buffer) => void {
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

  return (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    const { headers } = request;
    const path = request.url?.split('?')[0];
    const { remoteAddress = 'an unknown address', localAddress } = request.socket;
    if (path === AGENT_PATH) {
      const refusal = access.agent(headers);
      if (refusal) {
        const message = `An agent at ${remoteAddress} was turned away: ${refusal.message}`;
        onProblem(message);
        turnAway(socket, { ...refusal, message });
        return;
      }
      const sameMachine = isLoopback(remoteAddress) || remoteAddress === localAddress;
      agents.handleUpgrade(request, socket, head, (accepted) => {
        // An agent that comes through a tunnel is on loopback too, but has another host name.
        ingest.accept(accepted, {
          address: remoteAddress,
          isLocal: ({ names }) => sameMachine && names.includes(hostname()),
        });
      });
    } else if (path === LIVE_PATH) {
      const refusal = access.site(headers) ?? access.viewer(headers);
      if (refusal) turnAway(socket, refusal);
      else viewers.handleUpgrade(request, socket, head, feed.add.bind(feed));
    } else {
      turnAway(socket, {
        status: 404,
        message: `There is no websocket here. Agents use ${AGENT_PATH}, and viewers ${LIVE_PATH}.`,
      });
    }
  };
}
