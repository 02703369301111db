import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import WebSocket from 'ws';
import { databasePathIn } from '../../../src-main/hub/data-folder/data-dir';
import type { HeatMap, NodeView } from '../../../src-main/hub/nodes/api-types';
import type { HubView } from '../../../src-main/hub/server/api-types';
import { openDatabase } from '../../../src-main/store/database';
import { openStore } from '../../../src-main/store/store';
import { waitFor } from '../../harness/base/child';
import { scratchFolder } from '../../harness/base/folders';
import { runOn } from '../../harness/network/network';
import { CLI, runToEnd, serveHub, startAgentFor, type RunningHub } from '../../harness/product/product';
import { simulatedInventory, simulatedReading } from '../../harness/product/simulated-node';
import {
  breaksIn,
  freshSample,
  hubOnNetwork,
  samplesOf,
  streaming,
  survivePartition,
} from '../fixtures/samples.fixture';
import { expect, needs, test } from '../fixtures/test.fixture';

const FAST = ['--name', 'w1', '--interval', '200ms'];
const problemsOf = async (hub: RunningHub) =>
  (await hub.get<HubView>('/hub')).problems.map(({ message }) => message).join('\n');

/** Sends batches as fast as they are acknowledged, from where the hub says that it was. */
function keepWriting({ agentUrl, agentToken }: RunningHub, number: number, acknowledged: number[]) {
  const socket = new WebSocket(agentUrl, { headers: { authorization: `Bearer ${agentToken}` } });
  const hello = {
    type: 'hello',
    protocol: 1,
    agentVersion: '0',
    sessionId: `s${number}`,
    inventory: simulatedInventory(number),
  };
  socket.on('error', () => undefined).on('open', () => socket.send(JSON.stringify(hello)));
  socket.on('message', (data) => {
    const { seq, hubMs } = JSON.parse(String(data));
    acknowledged[number] = seq;
    const samples = Array.from({ length: 100 }, (_, place) => seq + place + 1).map((next) => ({
      seq: next,
      atMonoMs: 0,
      intervalMs: 1,
      ...simulatedReading(next),
    }));
    const clock = { hubMs, receivedMonoMs: 0, sentMonoMs: 0, wallMs: 0 };
    socket.send(
      JSON.stringify({ type: 'samples', clock, health: { droppedSamples: 0, failures: [] }, samples }),
    );
  });
}

test('a hub that is killed in mid-write has every sample that it acknowledged, once', async () => {
  const dataDir = scratchFolder();
  const acknowledged = Array<number>(10).fill(0);
  for (let round = 0; round < 4; round++) {
    const hub = await serveHub([], dataDir);
    const before = [...acknowledged];
    acknowledged.forEach((_, number) => keepWriting(hub, number, acknowledged));
    await waitFor('writes', () => acknowledged.every((seq, number) => seq > before[number] + 100));
    // While its write lock is held, the hub is inside a transaction.
    const watcher = openDatabase(databasePathIn(dataDir));
    watcher.script('PRAGMA busy_timeout = 0');
    const isWriting = () => {
      try {
        return watcher.transaction(() => false);
      } catch {
        return hub.child.process.kill('SIGKILL');
      }
    };
    await waitFor('a transaction', isWriting, 30_000, 1);
    await hub.child.exited;
    watcher.close();

    const store = openStore(databasePathIn(dataDir), 'read');
    for (const [number, seq] of acknowledged.entries()) {
      const stored = store.nodes.samples(`worker-${number}`, { afterMs: 0, toMs: 2 ** 48, limit: 1e6 });
      expect(stored.length).toBeGreaterThanOrEqual(seq);
      expect(stored.every(({ kernel }, place) => kernel!.contextSwitchesPerSec === place + 1)).toBe(true);
    }
    store.close();
  }
  expect(openDatabase(databasePathIn(dataDir)).all('PRAGMA integrity_check')).toEqual([
    { integrity_check: 'ok' },
  ]);
});

test('a partition costs no sample, or as many as the agent says', () => {
  needs('cluster');
  return survivePartition(25_000);
});

test('an agent that is killed leaves a gap, and one that waited for its name doubles nothing', async () => {
  const hub = await serveHub();
  const first = startAgentFor(hub, FAST);
  await freshSample(hub, 'w1');
  await first.stop('SIGKILL');
  await sleep(2000);
  const second = startAgentFor(hub, FAST);
  await freshSample(hub, 'w1');
  expect(breaksIn(await samplesOf(hub, 'w1'))).toEqual([expect.any(Number)]);
  const { rows } = await hub.get<HeatMap>('/heat-map?windowMs=60000&columns=120');
  expect(rows[0].cells.map((cell) => (cell === null ? '.' : '#')).join('')).toMatch(/#\.{2,}#/);

  const twin = startAgentFor(hub, FAST);
  await expect.poll(twin.errors).toContain('an agent named w1 is already connected');
  await sleep(1500);
  await second.stop('SIGKILL');
  await expect.poll(twin.errors).toContain('Streaming as w1');
  await freshSample(hub, 'w1');
  const samples = await samplesOf(hub, 'w1');
  const coveredMs = samples.reduce((total, { intervalMs }) => total + intervalMs, 0) + breaksIn(samples)[0];
  expect(
    Math.abs(samples.at(-1)!.timeMs - samples[0].timeMs + samples[0].intervalMs - coveredMs),
  ).toBeLessThan(400);
});

test('two machines with one host name both stream, each as a node of its own, also after a restart', async () => {
  needs('cluster');
  const { head, hosts, served, hub } = await hubOnNetwork(['a', 'b']);
  for (const { prefix } of hosts) runOn(prefix, 'hostname clone');
  startAgentFor(served, ['--interval', '200ms'], hosts[0].prefix);
  await freshSample(hub, 'clone');
  startAgentFor(served, ['--interval', '200ms'], hosts[1].prefix);
  const names = ['clone', `clone@${hosts[1].address}`];
  await expect.poll(() => streaming(hub)).toEqual(names);

  await served.child.stop('SIGKILL');
  await serveHub(['--host', '0.0.0.0', '--port', new URL(served.url).port], served.dataDir, head.prefix);
  for (const [place, name] of names.entries()) {
    await freshSample(hub, name);
    expect(breaksIn(await samplesOf(hub, name))).toEqual([]);
    expect((await hub.get<NodeView[]>('/nodes'))[place].inventory.addresses).toContain(hosts[place].address);
  }
});

test.describe('with a wall clock that is wrong', () => {
  needs('faketime');
  function fakeClock(offset: string) {
    const path = join(scratchFolder(), 'offset');
    const set = (text: string) => writeFileSync(path, `${text}\n`);
    set(offset);
    const library = execFileSync('faketime', ['-m', '-f', '+0', 'printenv', 'LD_PRELOAD'], {
      encoding: 'utf8',
    }).trim();
    const env = [
      `LD_PRELOAD=${library}`,
      `FAKETIME_TIMESTAMP_FILE=${path}`,
      'FAKETIME_NO_CACHE=1',
      'FAKETIME_DONT_FAKE_MONOTONIC=1',
    ];
    return { set, prefix: ['env', ...env] };
  }

  test("an agent's samples keep the hub's time, though it is 10 minutes ahead and then steps", async () => {
    const hub = await serveHub();
    const clock = fakeClock('+10m');
    const beganMs = Date.now();
    startAgentFor(hub, FAST, clock.prefix);
    const offsetMinutes = async () =>
      Math.round(((await hub.get<NodeView[]>('/nodes'))[0]?.agent?.clockOffsetMs ?? NaN) / 60_000);
    await expect.poll(offsetMinutes).toBe(10);
    clock.set('-10m');
    await expect.poll(offsetMinutes).toBe(-10);
    await freshSample(hub, 'w1');
    const samples = await samplesOf(hub, 'w1');
    expect(breaksIn(samples)).toEqual([]);
    expect(samples.filter(({ timeMs }) => timeMs < beganMs || timeMs > Date.now())).toEqual([]);
  });

  test('a hub whose own clock steps forward and back stores every sample in order', async () => {
    const clock = fakeClock('+0');
    const hub = await serveHub([], scratchFolder(), clock.prefix);
    startAgentFor(hub, FAST);
    await freshSample(hub, 'w1');
    const [beganMs, before] = [Date.now(), (await samplesOf(hub, 'w1')).length];
    clock.set('+10m');
    await expect
      .poll(async () => (await samplesOf(hub, 'w1')).at(-1)!.timeMs)
      .toBeGreaterThan(beganMs + 590_000);
    clock.set('+0');
    await expect.poll(() => problemsOf(hub)).toContain("The hub's clock has stepped back");
    const samples = (await samplesOf(hub, 'w1')).slice(before);
    const coveredMs = samples.reduce((total, { intervalMs }) => total + intervalMs, 0);
    expect(Math.abs(Date.now() - beganMs - coveredMs)).toBeLessThan(1500);
  });
});

test('a viewer that stops reading is let go, and holds up nobody', async () => {
  const hub = await serveHub();
  startAgentFor(hub, FAST);
  const headers = { authorization: `Bearer ${hub.token}` };
  const [stalled, lively] = [0, 1].map(() =>
    new WebSocket(`${hub.url.replace('http', 'ws')}/api/v1/live`, { headers }).on('error', () => undefined),
  );
  await Promise.all([once(stalled, 'open'), once(lively, 'open')]);
  stalled.pause();
  const metrics = async () => (await fetch(`${hub.url}/metrics`, { headers })).text();
  expect(await metrics()).toContain('stokehold_viewers 2');
  await expect.poll(metrics).toContain('stokehold_viewers 1');
  await once(lively, 'message');
  expect(breaksIn(await samplesOf(hub, 'w1'))).toEqual([]);
  stalled.terminate();
});

test('a full disk is named, leaves the hub answering, and costs no sample once there is room', async () => {
  needs('cluster');
  const dataDir = scratchFolder();
  const onSmallDisk = [
    'unshare',
    '--mount',
    'sh',
    '-ec',
    'mount -t tmpfs -o size=8m tmpfs "$0"; exec "$@"',
    dataDir,
  ];
  const hub = await serveHub([], dataDir, onSmallDisk);
  const agent = startAgentFor(hub, FAST);
  await freshSample(hub, 'w1');
  const disk = `/proc/${hub.child.process.pid}/root${dataDir}`;
  expect(() => writeFileSync(join(disk, 'filler'), Buffer.alloc(2 ** 23))).toThrow('ENOSPC');
  expect(statfsSync(disk).bavail).toBe(0);

  await expect.poll(() => problemsOf(hub)).toContain('disk is full');
  await expect.poll(agent.errors).toContain('disk is full');
  await sleep(2000);
  expect(await hub.get('/nodes')).toMatchObject([{ host: 'w1' }]);
  rmSync(join(disk, 'filler'));
  await freshSample(hub, 'w1');
  expect(breaksIn(await samplesOf(hub, 'w1'))).toEqual([]);
});

test('a hub rolls old samples up as it starts, and refuses the database of a later release untouched', async () => {
  const dataDir = scratchFolder();
  const path = databasePathIn(dataDir);
  const store = openStore(path, 'write');
  store.nodes.saveNode({ inventory: simulatedInventory(1), local: false }, 0);
  const samples = Array.from({ length: 900 }, (_, seq) => ({
    seq: seq + 1,
    timeMs: Date.now() - 9e6 + 1000 * seq,
    intervalMs: 1000,
    cpu: { user: 0.5, sys: 0 },
  }));
  store.nodes.append([{ host: 'worker-1', sessionId: 's', receivedMs: Date.now(), samples }]);
  const hub = await serveHub(['--keep-detail', '1h'], dataDir);
  await expect.poll(async () => (await samplesOf(hub, 'worker-1')).length).toBeLessThan(5);
  await hub.child.stop();
  store.close();

  execFileSync(process.execPath, [
    '-e',
    `new (require('libsql'))(process.argv[1]).exec('PRAGMA user_version = 99; PRAGMA wal_checkpoint(TRUNCATE)')`,
    path,
  ]);
  const before = readFileSync(path);
  expect(
    await runToEnd([...CLI, 'serve', '--no-discover', '--port', '0', '--data-dir', dataDir]),
  ).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('written by a newer Stokehold'),
  });
  expect(readFileSync(path).equals(before)).toBe(true);
});
