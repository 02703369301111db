import type { WebSocket } from 'ws';
import {
  MAX_MESSAGE_BYTES,
  type AgentHealth,
  type AgentMessage,
  type Hello,
  type HubMessage,
  type Samples,
} from '../../../agents/protocol';
import { narrowOffset, offsetMs, type OffsetBounds } from '../../model/clock-offset';
import { codeOf, InputError, messageOf } from '../../model/errors';
import type { Inventory, NodeRecord, SampleBatch } from '../../model/node';
import { formatBytes } from '../../model/units';
import { parseAgentMessage } from './messages';

/** Batches from all agents that arrive within this time share one transaction. */
const COMMIT_DELAY_MS = 100;
const HEARTBEAT_MS = 10_000;

export interface SampleSink {
  saveNode(node: NodeRecord, timeMs: number): void;
  storedSeq(sessionId: string): number;
  append(batches: readonly SampleBatch[]): void;
}

export interface Peer {
  address: string;
  isLocal: (inventory: Inventory) => boolean;
}

export interface AgentStatus extends AgentHealth {
  agentVersion: string;
  /** The agent's wall clock minus the hub's. */
  clockOffsetMs?: number;
}

export interface IngestOptions {
  sink: SampleSink;
  /** Nodes came, went or stored samples, the earliest of which is from `earliestMs`. */
  onChange: (earliestMs?: number) => void;
  onProblem: (message: string) => void;
}

export interface Ingest {
  /** Takes over a socket whose token has been checked. */
  accept(socket: WebSocket, peer: Peer): void;
  /** Undefined while the node's agent is not connected. */
  statusOf(host: string): AgentStatus | undefined;
  close(): void;
}

interface Connection {
  socket: WebSocket;
  peer: Peer;
  heard: boolean;
  session?: Session;
}

interface Session {
  id: string;
  host: string;
  status: AgentStatus;
  offset?: OffsetBounds;
}

export function createIngest({ sink, onChange, onProblem }: IngestOptions): Ingest {
  const connections = new Set<Connection>();
  const byHost = new Map<string, Connection>();
  let waiting: { connection: Connection; batch: SampleBatch }[] = [];
  let commitTimer: NodeJS.Timeout | undefined;

  const tell = ({ socket }: Connection, message: HubMessage): void => {
    socket.send(JSON.stringify(message));
  };
  const describe = ({ session, peer }: Connection): string =>
    `${session ? `Agent ${session.host}` : 'An agent'} at ${peer.address}`;

  function refuse(connection: Connection, reason: string, retry: boolean): void {
    onProblem(`${describe(connection)} was turned away: ${reason}`);
    tell(connection, { type: 'refused', reason, retry });
    connection.socket.close(retry ? 1013 : 1008);
  }

  function refuseFor(connection: Connection, error: unknown): void {
    if (error instanceof InputError) refuse(connection, error.message, false);
    else refuse(connection, `the hub cannot store its data (${messageOf(error)}).`, true);
  }

  function commit(): void {
    const taken = waiting;
    waiting = [];
    commitTimer = undefined;
    try {
      sink.append(taken.map(({ batch }) => batch));
    } catch (error) {
      for (const { connection } of taken) refuseFor(connection, error);
      return;
    }
    let earliestMs = Infinity;
    for (const { connection, batch } of taken) {
      tell(connection, { type: 'stored', seq: batch.samples.at(-1)?.seq ?? 0, hubMs: Date.now() });
      for (const sample of batch.samples)
        earliestMs = Math.min(earliestMs, sample.timeMs - sample.intervalMs);
    }
    onChange(earliestMs);
  }

  function greet(connection: Connection, { sessionId, agentVersion, inventory }: Hello): void {
    const { host } = inventory;
    const holder = byHost.get(host);
    if (holder && holder.session?.id !== sessionId) {
      // If that one is this agent's dead predecessor, the heartbeat will clear it and a retry will succeed.
      refuse(
        connection,
        `an agent named ${host} is already connected from ${holder.peer.address}. Give one of them another name with --name.`,
        true,
      );
      return;
    }
    holder?.socket.terminate();
    sink.saveNode({ inventory, local: connection.peer.isLocal(inventory) }, Date.now());
    const status = { agentVersion, droppedSamples: 0, failures: [] };
    connection.session = { id: sessionId, host, status, offset: holder?.session?.offset };
    byHost.set(host, connection);
    tell(connection, { type: 'stored', seq: sink.storedSeq(sessionId), hubMs: Date.now() });
    onChange();
  }

  function queue(connection: Connection, session: Session, { clock, health, samples }: Samples): void {
    if (samples.some((sample) => sample.atMonoMs > clock.sentMonoMs)) {
      throw new InputError('it sent a sample dated later than the message that carried it.');
    }
    const nowMs = Date.now();
    const highMs = nowMs - clock.sentMonoMs;
    const lowMs = Math.min(highMs, clock.hubMs - clock.receivedMonoMs);
    session.offset = narrowOffset(session.offset, { lowMs: lowMs - 1, highMs: highMs + 1, atMs: nowMs });
    const toHubMs = offsetMs(session.offset);
    Object.assign(session.status, health, {
      clockOffsetMs: Math.round(clock.wallMs - clock.sentMonoMs - toHubMs),
    });
    const timed = samples.map(({ atMonoMs, ...sample }) => ({
      ...sample,
      timeMs: Math.round(atMonoMs + toHubMs),
    }));
    waiting.push({ connection, batch: { host: session.host, sessionId: session.id, samples: timed } });
    commitTimer ??= setTimeout(commit, COMMIT_DELAY_MS);
  }

  function handle(connection: Connection, message: AgentMessage): void {
    const { session, peer } = connection;
    if (message.type === 'hello') {
      if (session) throw new InputError('it said hello twice.');
      greet(connection, message);
    } else if (!session) {
      throw new InputError(`its first message was "${message.type}", not "hello".`);
    } else if (message.type === 'samples') {
      queue(connection, session, message);
    } else {
      const inventory = { ...message.inventory, host: session.host };
      sink.saveNode({ inventory, local: peer.isLocal(inventory) }, Date.now());
    }
  }

  const heartbeat = setInterval(() => {
    for (const connection of connections) {
      if (!connection.heard) connection.socket.terminate();
      else if (connection.session) connection.socket.ping();
      connection.heard = false;
    }
  }, HEARTBEAT_MS);

  return {
    accept(socket, peer) {
      const connection: Connection = { socket, peer, heard: true };
      connections.add(connection);
      socket.on('pong', () => (connection.heard = true));
      socket.on('message', (data) => {
        if (socket.readyState !== socket.OPEN) return;
        connection.heard = true;
        try {
          handle(connection, parseAgentMessage((data as Buffer).toString()));
        } catch (error) {
          refuseFor(connection, error);
        }
      });
      socket.on('error', (error) => {
        const oversized = codeOf(error) === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH';
        const cause = oversized
          ? `its message is over the limit of ${formatBytes(MAX_MESSAGE_BYTES)}`
          : error.message;
        onProblem(`${describe(connection)} was disconnected: ${cause}.`);
      });
      socket.on('close', () => {
        connections.delete(connection);
        const host = connection.session?.host;
        if (host === undefined || byHost.get(host) !== connection) return;
        byHost.delete(host);
        onChange();
      });
    },
    statusOf: (host) => byHost.get(host)?.session?.status,
    close() {
      clearInterval(heartbeat);
      clearTimeout(commitTimer);
      if (waiting.length > 0) commit();
      for (const { socket } of connections) socket.terminate();
    },
  };
}
