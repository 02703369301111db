import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import WebSocket, { WebSocketServer } from 'ws';
import { monotonicMs } from '../../../agents/sampler';
import { openUplink } from '../../../agents/uplink';
import { IN_MEMORY, openStore } from '../../store/store';
import { createIngest } from './ingest';

// These messages are protocol 1 as agents in the field send it. They must keep working as they stand.
const inventory = {
  host: 'w1',
  names: ['w1'],
  addresses: [],
  scope: { kind: 'host' as const },
  cores: 4,
  memoryBytes: 1e9,
  links: [],
  disks: [],
  platform: 'linux',
  kernel: '6.1',
};
const hello = { type: 'hello', protocol: 1, agentVersion: '0.1.0', sessionId: 's1', inventory };
const sample = (seq: number, atMonoMs = 0) => ({
  seq,
  atMonoMs,
  intervalMs: 1000,
  cpu: { user: seq / 1000, sys: 0 },
});
const batch = (hubMs: number, samples: object[], wallMs = Date.now()) => ({
  type: 'samples',
  clock: { hubMs, receivedMonoMs: 60_000, sentMonoMs: 60_000, wallMs },
  health: { droppedSamples: 0, failures: [] },
  samples,
});

async function startIngest() {
  const store = openStore(IN_MEMORY, 'write');
  const problems: string[] = [];
  const faults = { diskFull: false, deaf: false };
  const append = (batches) => {
    if (faults.diskFull) throw new Error('database or disk is full');
    store.nodes.append(batches);
  };
  const ingest = createIngest({
    sink: {
      ...store.nodes,
      append,
      inventoryOf: (host) => store.nodes.list().find((node) => node.inventory.host === host)?.inventory,
    },
    onChange: () => undefined,
    onProblem: (message) => problems.push(message),
  });
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on(
    'connection',
    (socket) => faults.deaf || ingest.accept(socket, { address: 'test', isLocal: () => false }),
  );
  await once(server, 'listening');
  onTestFinished(() => {
    ingest.close();
    server.close();
  });
  const url = new URL(`ws://127.0.0.1:${(server.address() as AddressInfo).port}`);
  const stored = () => store.nodes.samples('w1', { afterMs: 0, toMs: 2 ** 48, limit: 1000 });
  async function connect() {
    const socket = new WebSocket(url);
    await once(socket, 'open');
    return async (message: unknown) => {
      socket.send(JSON.stringify(message));
      return JSON.parse((await once(socket, 'message'))[0]);
    };
  }
  function uplink(bufferBytes: number) {
    const opened = openUplink({
      hub: { url },
      token: () => 't',
      inventory,
      bufferBytes,
      answerTimeoutMs: 500,
      onStatus: () => undefined,
      onRefused: vi.fn(),
    });
    onTestFinished(opened.stop);
    return (seq: number, more = {}) => opened.send({ ...sample(seq, monotonicMs()), ...more }, []);
  }
  return {
    ingest,
    problems,
    faults,
    stored,
    seqs: () => stored().map(({ cpu }) => Math.round(cpu!.user * 1000)),
    connect,
    uplink,
  };
}

test("samples land on the hub's clock, however wrong the agent's is", async () => {
  const { ingest, stored, connect } = await startIngest();
  const ask = await connect();
  const { hubMs } = await ask(hello);
  await ask(batch(hubMs, [sample(1, 20_000), sample(2, 60_000)], hubMs + 600_000));
  const slackMs = Date.now() - hubMs;
  const [first, second] = stored();
  expect(second.timeMs - first.timeMs).toBe(40_000);
  expect(Math.abs(second.timeMs - hubMs)).toBeLessThanOrEqual(slackMs);
  expect(Math.abs(ingest.statusOf('w1')!.clockOffsetMs! - 600_000)).toBeLessThanOrEqual(slackMs);
});

test('a session that reconnects is told what is stored, and what it repeats is stored once', async () => {
  const { seqs, connect } = await startIngest();
  const ask = await connect();
  await ask(batch((await ask(hello)).hubMs, [sample(1), sample(2)]));
  const askAgain = await connect();
  const welcome = await askAgain(hello);
  expect(welcome).toMatchObject({ type: 'stored', seq: 2 });
  expect(await askAgain(batch(welcome.hubMs, [sample(2), sample(3)]))).toMatchObject({
    type: 'stored',
    seq: 3,
  });
  expect(seqs()).toEqual([1, 2, 3]);
});

test.each([
  [{ type: 'hello', protocol: 2 }, 'it speaks protocol 2, and this hub speaks 1'],
  [{ ...hello, inventory: { ...inventory, cores: 'many' } }, 'inventory.cores: expected number'],
  [{ ...hello, inventory: { ...inventory, host: 'a\u001b[2J' } }, 'must hold no control characters'],
  [batch(0, [sample(1)]), 'its first message was "samples"'],
  [null, 'malformed'],
])('a bad first message is refused with its cause (%#)', async (message, cause) => {
  const { problems, connect } = await startIngest();
  expect(await (await connect())(message)).toEqual({
    type: 'refused',
    retry: false,
    reason: expect.stringContaining(cause),
  });
  expect(problems).toEqual([expect.stringContaining(cause)]);
});

test('a bad section of a sample is named and left out, and unknown fields are ignored', async () => {
  const { ingest, stored, connect } = await startIngest();
  const ask = await connect();
  await ask(
    batch((await ask({ ...hello, later: 1 })).hubMs, [{ ...sample(1), memory: { usedBytes: -1 }, gpus: [] }]),
  );
  expect(Object.keys(stored()[0])).toEqual(['timeMs', 'intervalMs', 'cpu']);
  expect(ingest.statusOf('w1')?.failures).toEqual([
    expect.stringMatching(/^memory: left out as malformed \(usedBytes/),
  ]);
});

test('a packed sample is stored as it came, unless a section of it is bad', async () => {
  const { stored, uplink } = await startIngest();
  const send = uplink(2 ** 20);
  send(1, { memory: { usedBytes: 1, availableBytes: 2 } });
  send(2, { memory: { usedBytes: 'much', availableBytes: 2 } });
  await expect
    .poll(() => stored().map(({ cpu, memory }) => [cpu?.user, memory]))
    .toEqual([
      [0.001, { usedBytes: 1, availableBytes: 2 }],
      [0.002, undefined],
    ]);
});

test('a second agent with the same name is turned away, and may try again', async () => {
  const { connect } = await startIngest();
  await (
    await connect()
  )(hello);
  expect(await (await connect())({ ...hello, sessionId: 's2' })).toMatchObject({
    retry: true,
    reason: expect.stringContaining('--name'),
  });
});

test('what the hub could not store, the agent sends again', async () => {
  const { faults, problems, seqs, uplink } = await startIngest();
  faults.diskFull = true;
  [1, 2, 3].forEach(uplink(1e6));
  await expect.poll(() => problems[0], { timeout: 10_000 }).toContain('disk is full');
  faults.diskFull = false;
  await expect.poll(seqs, { timeout: 10_000 }).toEqual([1, 2, 3]);
});

test('an agent leaves a hub that does not answer, and keeps only the newest samples that fit', async () => {
  const { ingest, faults, seqs, uplink } = await startIngest();
  faults.deaf = true;
  const send = uplink(1000);
  for (let seq = 1; seq <= 100; seq++) send(seq);
  await new Promise((resolve) => setTimeout(resolve, 200));
  faults.deaf = false;
  await expect.poll(() => seqs().at(-1), { timeout: 10_000 }).toBe(100);
  const dropped = ingest.statusOf('w1')!.droppedSamples;
  expect(dropped).toBeGreaterThan(80);
  expect(seqs()).toEqual(Array.from({ length: 100 - dropped }, (_, index) => dropped + index + 1));
});
