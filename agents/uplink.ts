import { randomUUID } from 'node:crypto';
import WebSocket from 'ws';
import { version } from '../package.json';
import { codeOf, InputError } from '../src-main/model/errors';
import type { Inventory } from '../src-main/model/node';
import { createBacklog } from './backlog';
import {
  AGENT_PATH,
  MAX_MESSAGE_BYTES,
  PROTOCOL_VERSION,
  type AgentMessage,
  type HubMessage,
  type Samples,
  type WireSample,
} from './protocol';
import { monotonicMs } from './sampler';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 10_000;
const BATCH_BYTES = MAX_MESSAGE_BYTES / 4;

export interface UplinkOptions {
  url: URL;
  token: string;
  bufferBytes: number;
  inventory: Inventory;
  /** A hub that leaves a message unanswered for this long is taken for gone. */
  answerTimeoutMs?: number;
  log: (message: string) => void;
  /** Called when trying again cannot help. The uplink has then stopped. */
  onRefused: (error: InputError) => void;
}

export interface Uplink {
  send(sample: WireSample, failures: string[]): void;
  setInventory(inventory: Inventory): void;
  stop(): void;
}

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
export function openUplink({ url, token, answerTimeoutMs = 20_000, log, ...options }: UplinkOptions): Uplink {
  const sessionId = randomUUID();
  const backlog = createBacklog(options.bufferBytes);
  const hub = `The hub at ${url.origin}${url.pathname}`;
  let inventory = options.inventory;
  let failures: string[] = [];
  let socket: WebSocket | undefined;
  /** Set once this connection's hello has been answered. */
  let answer: { seq: number; hubMs: number; receivedMonoMs: number } | undefined;
  let awaitingAnswer: NodeJS.Timeout | undefined;
  let retryTimer: NodeJS.Timeout | undefined;
  let retryMs = FIRST_RETRY_MS;
  let trouble: string | undefined;
  let everConnected = false;
  let stopped = false;

  function stop(): void {
    stopped = true;
    clearTimeout(retryTimer);
    socket?.terminate();
  }

  function giveUp(reason: string): void {
    stop();
    options.onRefused(new InputError(reason));
  }

  function report(message: string): void {
    if (message !== trouble && !stopped) log(`${message} Keeping samples and trying again.`);
    trouble = message;
  }

  function ask(json: string): void {
    socket?.send(json);
    awaitingAnswer = setTimeout(() => {
      report(`${hub} stopped answering.`);
      socket?.terminate();
    }, answerTimeoutMs);
  }

  /** One batch is in flight at a time, so a slow hub backs samples up here, where they are bounded. */
  function flush(): void {
    if (!answer || awaitingAnswer) return;
    const batch = backlog.after(answer.seq, BATCH_BYTES);
    if (batch.length === 0) return;
    const envelope: Omit<Samples, 'samples'> = {
      type: 'samples',
      clock: {
        hubMs: answer.hubMs,
        receivedMonoMs: answer.receivedMonoMs,
        sentMonoMs: monotonicMs(),
        wallMs: Date.now(),
      },
      health: { droppedSamples: backlog.droppedCount(), failures },
    };
    ask(`${JSON.stringify(envelope).slice(0, -1)},"samples":[${batch.map(({ json }) => json).join(',')}]}`);
  }

  function receive(message: HubMessage): void {
    if (message.type === 'refused') {
      if (message.retry) report(`${hub} turned this agent away: ${message.reason}`);
      else giveUp(`${hub} refused this agent: ${message.reason}`);
      answer = undefined;
      return;
    }
    if (!answer) log(`Streaming as ${inventory.host} to ${url.origin}.`);
    else retryMs = FIRST_RETRY_MS;
    everConnected = true;
    trouble = undefined;
    answer = { seq: message.seq, hubMs: message.hubMs, receivedMonoMs: monotonicMs() };
    backlog.release(message.seq);
    clearTimeout(awaitingAnswer);
    awaitingAnswer = undefined;
    flush();
  }

  function connect(): void {
    const opened = new WebSocket(url, {
      headers: { authorization: `Bearer ${token}` },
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
      if (statusCode === 401) {
        giveUp(
          `${hub} refused the token. Use its agent token, which is in the file agent-token in its data folder.`,
        );
      } else if (statusCode < 500 && !everConnected) {
        giveUp(
          `${url.origin}${url.pathname} is not a Stokehold hub: it answered HTTP ${statusCode}. A hub's agent address ends in ${AGENT_PATH}.`,
        );
      } else {
        report(`${hub} answered HTTP ${statusCode}.`);
        opened.terminate();
      }
    });
    opened.on('error', (error) => {
      if (!explained)
        report(`${hub} cannot be reached: ${CONNECT_ERRORS[codeOf(error) ?? ''] ?? `${error.message}.`}`);
    });
    opened.on('close', () => {
      if (answer && !trouble) report(`${hub} closed the connection.`);
      clearTimeout(awaitingAnswer);
      answer = awaitingAnswer = undefined;
      if (stopped) return;
      // The jitter keeps a fleet from returning in one wave after the hub restarts.
      retryTimer = setTimeout(connect, retryMs * (0.5 + Math.random() / 2));
      retryMs = Math.min(retryMs * 2, LONGEST_RETRY_MS);
    });
  }

  connect();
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
