import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket, WebSocketServer } from 'ws';
import { unpackSamples } from '../../agents/packed-samples';
import type { NodeView } from '../../src-main/hub/nodes/api-types';
import type { NodeSample } from '../../src-main/model/nodes/node';
import { start, waitFor } from '../harness/base/child';
import { scratchFolder } from '../harness/base/folders';
import { serveHub, startAgentFor, type RunningHub } from '../harness/product/product';

/** One message on an agent's socket. */
export interface Said {
  by: 'agent' | 'hub';
  afterMs: number;
  json?: Record<string, unknown>;
  base64?: string;
}

/** What a hub made of the agent's side of a conversation, less the times on its own clock. */
export interface Heard {
  answers: Record<string, unknown>[];
  nodes: Record<string, unknown>[];
}

const FRAMES = 8;

const INWARD_RELAY = `
  const { connect, createServer } = require('node:net');
  const { pipeline } = require('node:stream');
  createServer((client) => pipeline(client, connect(process.argv[1]), client, () => {}))
    .listen(7341, '127.0.0.1', () => console.log('ready'));`;

const connectTo = ({ agentUrl, agentToken }: RunningHub): WebSocket =>
  new WebSocket(agentUrl, { headers: { authorization: `Bearer ${agentToken}` } });

/** Listens in on a real agent, which runs under `prefix` in a network of its own, and a real hub. */
export async function capture(prefix: string[]): Promise<Said[]> {
  const hub = await serveHub();
  const toHub = connectTo(hub);
  await once(toHub, 'open');
  const socketPath = join(scratchFolder(), 'agent.socket');
  const server = createServer().listen(socketPath);
  const said: Said[] = [];
  let lastMs: number | undefined;
  function pass(by: Said['by'], from: WebSocket, to: WebSocket): void {
    from.on('message', (data: Buffer, binary) => {
      const afterMs = Date.now() - (lastMs ?? Date.now());
      lastMs = Date.now();
      const content = binary
        ? { base64: data.toString('base64') }
        : { json: JSON.parse(data.toString()) as Said['json'] };
      said.push({ by, afterMs, ...content });
      to.send(data, { binary });
    });
  }
  new WebSocketServer({ server }).once('connection', (toAgent) => {
    pass('agent', toAgent, toHub);
    pass('hub', toHub, toAgent);
  });
  const relay = start([...prefix, process.execPath, '--eval', INWARD_RELAY, socketPath]);
  await relay.line(/^ready/);
  const agent = startAgentFor(
    { ...hub, agentUrl: 'ws://127.0.0.1:7341/agent' },
    ['--link-speed', '1Gbit'],
    prefix,
  );
  const end = await waitFor(
    'enough frames',
    () => said.findIndex(({ by }, at) => by === 'hub' && at > FRAMES) + 1,
  );
  for (const child of [agent, relay, hub.child]) await child.stop('SIGKILL');
  server.close();
  return said.slice(0, end);
}

/** The capture, and from it those uses of the protocol that our own agent does not make, or seldom. */
export function conversationsFrom(said: Said[]): Record<string, Said[]> {
  const hello = said[0]?.json;
  const asText = said.map(({ base64, ...rest }): Said => {
    if (base64 === undefined) return rest;
    const text = JSON.stringify(unpackSamples(Buffer.from(base64, 'base64')), (key, value: unknown) =>
      key === 'packed' ? undefined : value,
    );
    return { ...rest, json: JSON.parse(text) as Said['json'] };
  });
  const inventory = { ...(hello?.inventory as object), memoryBytes: 2 ** 30 };
  return {
    'as captured': said,
    'in JSON, with a changed inventory': asText.toSpliced(2, 0, {
      by: 'agent',
      afterMs: 0,
      json: { type: 'inventory', inventory },
    }),
    'in an unknown protocol': [
      { by: 'agent', afterMs: 0, json: { ...hello, protocol: 0 } },
      { by: 'hub', afterMs: 0 },
    ],
  };
}

/** Says the agent's part to a new hub at its own pace, and waits wherever the hub then spoke. */
export async function replay(said: Said[]): Promise<Heard> {
  const hub = await serveHub();
  const socket = connectTo(hub);
  const answers: Heard['answers'] = [];
  socket.on('message', (data: Buffer) => {
    const { hubMs, reason, ...rest } = JSON.parse(data.toString()) as Record<string, unknown>;
    answers.push({ ...rest, hubMs: typeof hubMs, reason: typeof reason });
  });
  await once(socket, 'open');
  let due = 0;
  for (const { by, afterMs, json, base64 } of said) {
    if (by === 'hub') {
      due++;
      await waitFor(`answer ${due} of the hub`, () => answers.length >= due, 10_000, 10);
    } else {
      await sleep(afterMs);
      socket.send(base64 === undefined ? JSON.stringify(json) : Buffer.from(base64, 'base64'));
    }
  }
  const nodes = [];
  for (const { agent, latest, ...node } of await hub.get<NodeView[]>('/nodes')) {
    const samples = await hub.get<NodeSample[]>(`/nodes/${node.host}/samples`);
    nodes.push({
      ...node,
      agent: { ...agent, clockOffsetMs: typeof agent?.clockOffsetMs },
      latest: { ...latest, time: typeof latest?.time },
      samples: samples.map((sample) => ({ ...sample, timeMs: typeof sample.timeMs })),
    });
  }
  socket.terminate();
  await hub.child.stop();
  return { answers, nodes };
}
