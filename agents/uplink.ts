import { randomUUID } from 'node:crypto';
import type { TLSSocket } from 'node:tls';
import WebSocket from 'ws';
import { version } from '../package.json';
import { codeOf, InputError, messageOf } from '../src-main/model/base/errors';
import type { Inventory } from '../src-main/model/nodes/node';
import { createBacklog } from './backlog';
import { packSamples } from './packed-samples';
import {
  AGENT_PATH,
  MAX_MESSAGE_BYTES,
  PROTOCOL_VERSION,
  STREAMING,
  type AgentMessage,
  type HubMessage,
  type WireSample,
} from './protocol';
import { monotonicMs } from './sampler';
import { connectSecurely, type Trust } from './secure-socket';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 10_000;
const BATCH_BYTES = MAX_MESSAGE_BYTES / 4;
/** Every answer wakes the agent, so it asks for one only this often. */
const ANSWER_EVERY_MS = 5000;

export interface UplinkOptions {
  hub: Trust;
  /** Asked for each connection, so that a rotated token needs no restart. */
  token: () => string;
  bufferBytes: number;
  inventory: Inventory;
  /** A hub that leaves a message unanswered for this long is taken for gone. */
  answerTimeoutMs?: number;
  /** Each message is the link's state from then on. */
  onStatus: (message: string) => void;
  /** Called when trying again cannot help. The uplink has then stopped. */
  onRefused: (error: InputError) => void;
}

export interface Uplink {
  send(sample: WireSample, failures: string[]): void;
  setInventory(inventory: Inventory): void;
  stop(): void;
}

/** These two are all that an agent understands, and neither names anything to run, read or connect to. */
function parseHubMessage(data: WebSocket.RawData): HubMessage | undefined {
  try {
    const message = JSON.parse((data as Buffer).toString()) as HubMessage;
    if (message.type === 'stored') return Number.isFinite(message.seq + message.hubMs) ? message : undefined;
    return typeof message.reason === 'string' ? message : undefined;
  } catch {
    return undefined;
  }
}

const CONNECT_ERRORS: Record<string, string> = {
  ECONNREFUSED:
    'nothing listens there. Is the hub running, and started with --host if it is on another machine?',
  ENOTFOUND: 'its host name is not known.',
  EAI_AGAIN: 'its host name could not be looked up.',
};

/** Keeps a connection to the hub, and holds each sample until the hub says that it is stored. */
export function openUplink({ token, answerTimeoutMs = 20_000, onStatus, ...options }: UplinkOptions): Uplink {
  const url = new URL(options.hub.url);
  if (url.pathname === '/') url.pathname = AGENT_PATH;
  const stopping = new AbortController();
  const sessionId = randomUUID();
  const backlog = createBacklog(options.bufferBytes);
  const hub = `The hub at ${url.origin}${url.pathname}`;
  let inventory = options.inventory;
  let failures: string[] = [];
  let socket: WebSocket | undefined;
  /** Set once this connection's hello has been answered. */
  let answer: { hubMs: number; receivedMonoMs: number } | undefined;
  let sentSeq = 0;
  let awaitingAnswer: NodeJS.Timeout | undefined;
  let retryTimer: NodeJS.Timeout | undefined;
  let retryMs = FIRST_RETRY_MS;
  let trouble: string | undefined;
  let everConnected = false;

  function stop(): void {
    stopping.abort();
    clearTimeout(retryTimer);
    socket?.terminate();
  }

  function giveUp(reason: string): void {
    stop();
    options.onRefused(new InputError(reason));
  }

  function report(message: string): void {
    if (message !== trouble && !stopping.signal.aborted)
      onStatus(`${message} Keeping samples and trying again.`);
    trouble = message;
  }

  /** What has never worked is a mistake in the set-up. What has worked may be mended at the hub's end. */
  function reportOrGiveUp(message: string): void {
    if (everConnected) report(message);
    else giveUp(message);
  }

  function ask(message: string | Uint8Array): void {
    socket?.send(message);
    awaitingAnswer = setTimeout(() => {
      report(`${hub} stopped answering.`);
      socket?.terminate();
    }, answerTimeoutMs);
  }

  /** Nothing is sent while an answer is due, so a slow hub backs samples up here, where they are bounded. */
  function flush(): void {
    if (!answer || awaitingAnswer) return;
    const batch = backlog.after(sentSeq, BATCH_BYTES);
    const last = batch.at(-1);
    if (!last) return;
    const { hubMs, receivedMonoMs } = answer;
    const sentMonoMs = monotonicMs();
    const quiet = batch.length === 1 && sentMonoMs - receivedMonoMs < ANSWER_EVERY_MS;
    const frame = packSamples(
      {
        clock: { hubMs, receivedMonoMs, sentMonoMs, wallMs: Date.now() },
        health: { droppedSamples: backlog.droppedCount(), failures },
        quiet,
      },
      batch.map(({ bytes }) => bytes),
    );
    sentSeq = last.seq;
    if (quiet) socket?.send(frame);
    else ask(frame);
  }

  function receive(message: HubMessage): void {
    if (message.type === 'refused') {
      if (message.retry) report(`${hub} turned this agent away: ${message.reason}`);
      else giveUp(`${hub} refused this agent: ${message.reason}`);
      answer = undefined;
      return;
    }
    if (answer) retryMs = FIRST_RETRY_MS;
    else {
      sentSeq = message.seq;
      onStatus(
        `${STREAMING} as ${typeof message.host === 'string' ? message.host : inventory.host} to ${url.origin}.`,
      );
    }
    everConnected = true;
    trouble = undefined;
    answer = { hubMs: message.hubMs, receivedMonoMs: monotonicMs() };
    backlog.release(message.seq);
    clearTimeout(awaitingAnswer);
    awaitingAnswer = undefined;
    flush();
  }

  function retry(): void {
    if (stopping.signal.aborted) return;
    // The jitter keeps a fleet from returning in one wave after the hub restarts.
    retryTimer = setTimeout(() => void connect(), retryMs * (0.5 + Math.random() / 2));
    retryMs = Math.min(retryMs * 2, LONGEST_RETRY_MS);
  }

  function unreachable(error: unknown): void {
    report(`${hub} cannot be reached: ${CONNECT_ERRORS[codeOf(error) ?? ''] ?? `${messageOf(error)}.`}`);
  }

  function turnedAway(status: number): void {
    if (status === 401)
      reportOrGiveUp(
        `${hub} refused the token. Use its agent token, which is in the file agent-token in its data folder.`,
      );
    else if (status === 426) reportOrGiveUp(`${hub} takes only TLS. Use the wss:// address that it prints.`);
    else if (status === 429) report(`${hub} has reached its limit of agents or of requests.`);
    else if (status >= 500) report(`${hub} answered HTTP ${status}.`);
    else
      reportOrGiveUp(
        `${url.origin}${url.pathname} is not a Stokehold hub: it answered HTTP ${status}. A hub's agent address ends in ${AGENT_PATH}.`,
      );
  }

  async function connect(): Promise<void> {
    try {
      const bearer = token();
      open(
        bearer,
        url.protocol === 'wss:'
          ? await connectSecurely(options.hub, answerTimeoutMs, stopping.signal)
          : undefined,
      );
    } catch (error) {
      if (error instanceof InputError) reportOrGiveUp(`${hub} cannot be used: ${error.message}`);
      else unreachable(error);
      retry();
    }
  }

  function open(bearer: string, secured?: TLSSocket): void {
    const opened = new WebSocket(url, {
      ...(secured && { createConnection: () => secured }),
      headers: { authorization: `Bearer ${bearer}` },
      handshakeTimeout: answerTimeoutMs,
      maxPayload: MAX_MESSAGE_BYTES,
      perMessageDeflate: false,
    });
    socket = opened;
    let explained = false;
    opened.on('open', () => {
      const hello: AgentMessage = {
        type: 'hello',
        protocol: PROTOCOL_VERSION,
        agentVersion: version,
        sessionId,
        inventory,
      };
      ask(JSON.stringify(hello));
    });
    opened.on('message', (data) => {
      const message = parseHubMessage(data);
      if (message) receive(message);
    });
    opened.on('unexpected-response', (_request, { statusCode = 0 }) => {
      explained = true;
      turnedAway(statusCode);
      opened.terminate();
    });
    opened.on('error', (error) => {
      if (!explained) unreachable(error);
    });
    opened.on('close', () => {
      if (answer && !trouble) report(`${hub} closed the connection.`);
      clearTimeout(awaitingAnswer);
      answer = awaitingAnswer = undefined;
      retry();
    });
  }

  // The caller has its uplink before anything can be reported.
  retryTimer = setTimeout(() => void connect());
  return {
    send(sample, latestFailures) {
      failures = latestFailures;
      backlog.add(sample);
      flush();
    },
    setInventory(latest) {
      if (JSON.stringify(latest) === JSON.stringify(inventory)) return;
      inventory = latest;
      const message: AgentMessage = { type: 'inventory', inventory };
      if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
    },
    stop,
  };
}
