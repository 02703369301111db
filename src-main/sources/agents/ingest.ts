import type { WebSocket } from 'ws';
import {
  MAX_MESSAGE_BYTES,
  type AgentHealth,
  type AgentMessage,
  type Hello,
  type HubMessage,
  type Samples,
} from '../../../agents/protocol';
import { codeOf, InputError, messageOf } from '../../model/base/errors';
import { formatBytes, MIB } from '../../model/base/units';
import { narrowOffset, offsetMs, type OffsetBounds } from '../../model/nodes/clock-offset';
import type { Inventory, NodeRecord, SampleBatch } from '../../model/nodes/node';
import { parseAgentMessage } from './messages';
import { nameFor } from './node-names';

/** Batches from all agents that arrive within this time share one transaction. */
const COMMIT_DELAY_MS = 100;
/** A fleet that returns with its backlog is stored as it comes, not gathered in memory. */
const MOST_WAITING_SAMPLES = 1000;
const BEAT_MS = 5000;
/** In beats of silence. */
const [PING_AFTER, DROP_AFTER] = [2, 4];
/** Ten times what the fastest agent sends in a beat. */
const MOST_A_BEAT = { messages: 500, bytes: 32 * MIB };

export interface SampleSink {
  saveNode(node: NodeRecord, timeMs: number): void;
  inventoryOf(host: string): Inventory | undefined;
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
  silentBeats: number;
  /** Since the last beat. */
  sent: { messages: number; bytes: number };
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
  let waiting: { connection: Connection; batch: SampleBatch; quiet?: boolean }[] = [];
  let waitingSamples = 0;
  let commitTimer: NodeJS.Timeout | undefined;

  const tell = ({ socket }: Connection, message: HubMessage): void => {
    socket.send(JSON.stringify(message));
  };
  const describe = ({ session, peer }: Connection): string =>
    `${session ? `Agent ${session.host}` : 'An agent'} at ${peer.address}`;

  function refuse(
    connection: Connection,
    reason: string,
    retry: boolean,
    problem = `${describe(connection)} was turned away: ${reason}`,
  ): void {
    onProblem(problem);
    tell(connection, { type: 'refused', reason, retry });
    connection.socket.close(retry ? 1013 : 1008);
  }

  function refuseFor(connection: Connection, error: unknown): void {
    if (error instanceof InputError) refuse(connection, error.message, false);
    else
      refuse(
        connection,
        `the hub cannot store its data (${messageOf(error)}).`,
        true,
        `Samples cannot be stored (${messageOf(error)}). Agents keep them, and try again.`,
      );
  }

  function commit(): void {
    const taken = waiting;
    clearTimeout(commitTimer);
    [waiting, waitingSamples, commitTimer] = [[], 0, undefined];
    try {
      sink.append(taken.map(({ batch }) => batch));
    } catch (error) {
      for (const { connection } of taken) refuseFor(connection, error);
      return;
    }
    let earliestMs = Infinity;
    for (const { connection, batch, quiet } of taken) {
      if (!quiet)
        tell(connection, { type: 'stored', seq: batch.samples.at(-1)?.seq ?? 0, hubMs: Date.now() });
      for (const sample of batch.samples)
        earliestMs = Math.min(earliestMs, sample.timeMs - sample.intervalMs);
    }
    onChange(earliestMs);
  }

  function greet(connection: Connection, { sessionId, agentVersion, inventory }: Hello): void {
    const host = nameFor(inventory, sink.inventoryOf.bind(sink), byHost.has.bind(byHost));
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
    sink.saveNode(
      { inventory: { ...inventory, host }, local: connection.peer.isLocal(inventory) },
      Date.now(),
    );
    const status = { agentVersion, droppedSamples: 0, failures: [] };
    connection.session = { id: sessionId, host, status, offset: holder?.session?.offset };
    byHost.set(host, connection);
    tell(connection, { type: 'stored', seq: sink.storedSeq(sessionId), hubMs: Date.now(), host });
    onChange();
  }

  function queue(connection: Connection, session: Session, { clock, health, samples, quiet }: Samples): void {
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
    const timed = samples.map((sample) =>
      Object.assign(sample, { timeMs: Math.round(sample.atMonoMs + toHubMs) }),
    );
    waiting.push({
      connection,
      quiet,
      batch: { host: session.host, sessionId: session.id, receivedMs: nowMs, samples: timed },
    });
    waitingSamples += timed.length;
    if (waitingSamples >= MOST_WAITING_SAMPLES) commit();
    else commitTimer ??= setTimeout(commit, COMMIT_DELAY_MS);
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

  /** Whether to go on with a frame that has just come. */
  function admit(connection: Connection, frame: Buffer): boolean {
    const { socket, sent } = connection;
    if (socket.readyState !== socket.OPEN) return false;
    connection.silentBeats = 0;
    sent.bytes += frame.length;
    if (++sent.messages <= MOST_A_BEAT.messages && sent.bytes <= MOST_A_BEAT.bytes) return true;
    refuse(
      connection,
      `it sent over ${MOST_A_BEAT.messages} messages or ${formatBytes(MOST_A_BEAT.bytes)} in ${BEAT_MS / 1000} s.`,
      true,
    );
    // A polite close would have the hub go on reading the flood.
    socket.terminate();
    return false;
  }

  const heartbeat = setInterval(() => {
    for (const connection of connections) {
      connection.sent = { messages: 0, bytes: 0 };
      if (++connection.silentBeats >= DROP_AFTER) connection.socket.terminate();
      else if (connection.silentBeats >= PING_AFTER && connection.session) connection.socket.ping();
    }
  }, BEAT_MS);

  return {
    accept(socket, peer) {
      const connection: Connection = { socket, peer, silentBeats: 0, sent: { messages: 0, bytes: 0 } };
      connections.add(connection);
      socket.on('ping', (frame) => admit(connection, frame)).on('pong', (frame) => admit(connection, frame));
      socket.on('message', (data, isBinary) => {
        if (!admit(connection, data as Buffer)) return;
        try {
          handle(connection, parseAgentMessage(data as Buffer, isBinary));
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
      if (waiting.length > 0) commit();
      for (const { socket } of connections) socket.terminate();
    },
  };
}
