import { once } from 'node:events';
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readFileSync,
  rmdirSync,
  statSync,
  writeFileSync,
  existsSync,
} from 'node:fs';
import { get } from 'node:http';
import { availableParallelism, hostname, release } from 'node:os';
import { join } from 'node:path';
import WebSocket from 'ws';
import type { NodeView } from '../../../src-main/hub/nodes/api-types';
import type { HubView } from '../../../src-main/hub/server/api-types';
import type { NodeSample } from '../../../src-main/model/nodes/node';
import { start } from '../../harness/base/child';
import { scratchFolder } from '../../harness/base/folders';
import { AGENT, CLI, runToEnd, serveHub, startAgentFor } from '../../harness/product/product';
import { samplesOf, sampleWhere } from '../fixtures/samples.fixture';
import { expect, freePort, needs, serveOnLoopback, test } from '../fixtures/test.fixture';

const SPIN = [
  process.execPath,
  '-e',
  'process.title = "spinner"; for (const end = Date.now() + 60000; Date.now() < end; );',
];

test.describe('on Linux', () => {
  test.skip(process.platform !== 'linux', 'These read /proc.');

  test('a copied agent, run without privileges, sends its inventory and every kind of figure', async () => {
    const hub = await serveHub();
    const folder = scratchFolder();
    chmodSync(folder, 0o755);
    copyFileSync(AGENT[1], join(folder, 'agent.cjs'));
    const asNobody =
      process.getuid!() === 0 ? ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups'] : [];
    start(
      [...asNobody, AGENT[0], 'agent.cjs', '--hub', hub.url, '--link-speed', '2.5Gbit'],
      { STOKEHOLD_TOKEN: hub.agentToken },
      folder,
    );
    start(SPIN);

    const sample = await sampleWhere(hub, hostname(), ({ processes }) =>
      processes?.some(({ name, cpuCores }) => name === 'spinner' && cpuCores! > 0.5),
    );
    const number = expect.any(Number);
    expect(sample).toMatchObject({
      cpu: { user: number, sys: number, iowait: number, irq: number, steal: number },
      memory: { usedBytes: number, availableBytes: number, swapUsedBytes: number },
      tcp: { retransmitsPerSec: number },
      kernel: { contextSwitchesPerSec: number, faultsPerSec: number },
    });
    const [node] = await hub.get<NodeView[]>('/nodes');
    expect(node).toMatchObject({
      host: hostname(),
      connected: true,
      latest: { time: number, cpuUser: number, cpuSys: number },
      agent: { failures: [] },
    });
    expect(node.inventory).toMatchObject({
      kernel: release(),
      cores: sample.cores!.length,
      scope: { kind: 'host' },
    });
    expect(sample.cpu!.user * node.inventory.cores).toBeGreaterThan(0.5);
    expect(sample.links!.map(({ name }) => ({ name, bitsPerSec: 2.5e9, speedOverridden: true }))).toEqual(
      node.inventory.links,
    );
    expect(sample.disks!.map(({ name }) => name)).toEqual(node.inventory.disks.map(({ name }) => name));
  });

  test('agents scoped to CPU sets see only their own @alone', async () => {
    test.skip(availableParallelism() < 2, 'This needs two cores.');
    const hub = await serveHub();
    for (const cpu of ['0', '1']) startAgentFor(hub, ['--name', `cpu${cpu}`, '--cpus', cpu]);
    start(['taskset', '--cpu-list', '1', ...SPIN]);
    const spins = ({ processes }: NodeSample) => processes?.some(({ name }) => name === 'spinner');
    const busy = await sampleWhere(hub, 'cpu1', (sample) => spins(sample) && sample.cpu!.user > 0.7);
    expect(busy.cores!.map(([id]) => id)).toEqual([1]);
    await sampleWhere(hub, 'cpu0', ({ timeMs, cpu }) => timeMs > busy.timeMs && cpu!.user < 0.4);
    expect((await samplesOf(hub, 'cpu0')).filter(spins)).toEqual([]);
  });

  test('an agent scoped to a cgroup sees its quota, its throttling and its processes @alone', async () => {
    needs('cluster');
    const name = `stokehold-test-${process.pid}`;
    const unified = existsSync('/sys/fs/cgroup/cgroup.controllers');
    const folders = (unified ? [''] : ['cpu/', 'cpuacct/']).map(
      (controller) => `/sys/fs/cgroup/${controller}${name}`,
    );
    for (const folder of folders) mkdirSync(folder, { recursive: true });
    const spinner = start(SPIN);
    try {
      writeFileSync(`${folders[0]}/${unified ? 'cpu.max' : 'cpu.cfs_quota_us'}`, '50000');
      for (const folder of folders) writeFileSync(`${folder}/cgroup.procs`, String(spinner.process.pid));
      const hub = await serveHub();
      startAgentFor(hub, ['--name', 'box', '--cgroup', name]);
      const sample = await sampleWhere(
        hub,
        'box',
        ({ cpu }) => cpu && cpu.user > 0.8 && cpu.throttled! > 0.5,
      );
      expect(sample.processes).toMatchObject([{ name: 'spinner', cpuCores: expect.closeTo(0.5, 0.5) }]);
      expect((await hub.get<NodeView[]>('/nodes'))[0].inventory).toMatchObject({
        cores: 0.5,
        scope: { kind: 'cgroup', path: `/${name}` },
      });
    } finally {
      await spinner.stop('SIGKILL');
      for (const folder of folders) if (existsSync(folder)) rmdirSync(folder);
    }
  });

  test('without a display, `stokehold` says so and serves the dashboard with this machine streaming', async () => {
    const dataDir = scratchFolder();
    const app = start([...CLI, '--port', '0', '--no-discover', '--data-dir', dataDir], {
      DISPLAY: '',
      WAYLAND_DISPLAY: '',
    });
    const address = new URL((await app.line(/^Dashboard: /)).split(' ')[1]);
    await expect
      .poll(app.errors)
      .toBe('stokehold: There is no display, so the dashboard is served for a browser instead.\n');
    expect(await (await fetch(address)).text()).toContain('<title>Stokehold</title>');
    const headers = { authorization: `Bearer ${readFileSync(join(dataDir, 'token'), 'utf8').trim()}` };
    await expect
      .poll(async () => (await fetch(new URL('/api/v1/nodes', address), { headers })).json())
      .toMatchObject([{ host: hostname(), latest: {} }]);

    const port = Number(address.port).toString(16).toUpperCase().padStart(4, '0');
    expect(readFileSync('/proc/net/tcp', 'utf8')).toContain(` 0100007F:${port} 00000000:0000 0A `);
    for (const file of ['token', 'agent-token', 'tls.pem'])
      expect(statSync(join(dataDir, file)).mode & 0o077).toBe(0);
    app.process.kill('SIGINT');
    expect(await app.exited).toBe(0);
  });
});

test('a hub that is killed and restarted ends up with every sample, once', async () => {
  let hub = await serveHub();
  const agent = startAgentFor(hub, ['--name', 'w1', '--interval', '100ms']);
  for (let round = 0; round < 2; round++) {
    await sampleWhere(hub, 'w1', ({ timeMs }) => timeMs > Date.now() - 500);
    await hub.child.stop('SIGKILL');
    await new Promise((resolve) => setTimeout(resolve, 1500));
    hub = await serveHub(['--port', new URL(hub.url).port], hub.dataDir);
  }
  const restartedMs = Date.now();
  await sampleWhere(hub, 'w1', ({ timeMs }) => timeMs > restartedMs);
  const samples = await samplesOf(hub, 'w1');
  expect(samples.length).toBeGreaterThan(30);
  // Each sample covers the time since the one before, so a lost or doubled one puts the sum off by a whole interval.
  const coveredMs = samples.slice(1).reduce((total, { intervalMs }) => total + intervalMs, 0);
  expect(Math.abs(samples.at(-1)!.timeMs - samples[0].timeMs - coveredMs)).toBeLessThan(50);
  expect(agent.errors()).toContain('Keeping samples and trying again.');
});

test('the API and the live socket need the token, and check Host and Origin', async () => {
  const hub = await serveHub(['--allow-host', 'edge.example']);
  const authorization = `Bearer ${hub.token}`;
  const status = async (headers: Record<string, string>, path = '/api/v1/nodes') => {
    const [response] = await once(get(hub.url + path, { headers }), 'response');
    return response.resume().statusCode;
  };
  const socketStatus = (headers: Record<string, string>, path = '/api/v1/live') =>
    new Promise((resolve) => {
      const socket = new WebSocket(hub.url.replace('http', 'ws') + path, { headers });
      socket.on('unexpected-response', (_request, response) => resolve(response.statusCode));
      socket.on('open', () => resolve(200)).on('error', () => undefined);
    });
  const cases: [Record<string, string>, number][] = [
    [{ authorization }, 200],
    [{ authorization, origin: hub.url }, 200],
    [{ authorization, host: 'localhost:9999' }, 200],
    [{ authorization, host: 'edge.example' }, 200],
    [{}, 401],
    [{ authorization: 'Bearer wrong' }, 401],
    [{ authorization: `Bearer ${hub.agentToken}` }, 401],
    [{ authorization, host: 'rebound.example' }, 403],
    [{ authorization, host: '127.0.0.1.rebound.example' }, 403],
    [{ authorization, origin: 'http://127.0.0.1:1' }, 403],
    [{ authorization, origin: 'null' }, 403],
  ];
  for (const [headers, expected] of cases) {
    expect([await status(headers), await socketStatus(headers)], JSON.stringify(headers)).toEqual([
      expected,
      expected,
    ]);
  }
  expect(await status({}, '/%61pi/v1/nodes')).toBe(401);
  expect(await status({ host: 'rebound.example' }, '/')).toBe(403);
  expect(await socketStatus({ authorization }, '/agent')).toBe(401);
  expect((await fetch(hub.url)).headers.get('content-security-policy')).toMatch(
    /^default-src 'none'; script-src 'self';/,
  );
});

test('bad requests and bad agents get their cause, and a good agent streams on', async () => {
  const hub = await serveHub();
  startAgentFor(hub, ['--name', 'good', '--interval', '100ms']);
  await sampleWhere(hub, 'good', ({ cpu }) => cpu);
  for (const message of ['{"type":', 'x'.repeat(2 ** 21)]) {
    const socket = new WebSocket(hub.agentUrl, { headers: { authorization: `Bearer ${hub.agentToken}` } }).on(
      'error',
      () => undefined,
    );
    await once(socket, 'open');
    socket.send(message);
    await new Promise((resolve) => socket.on('close', resolve));
  }
  const { problems } = await hub.get<HubView>('/hub');
  expect(problems.map(({ message }) => message)).toEqual([
    expect.stringContaining('over the limit of 1 MiB'),
    expect.stringContaining('not JSON'),
  ]);

  expect(await (await hub.send('POST', '/sources', { url: 7 })).json()).toEqual({
    error: expect.stringContaining('url: expected string'),
  });
  expect((await hub.send('POST', '/sources', { url: 'x'.repeat(2 ** 20) })).status).toBe(413);
  expect(await hub.get('/heat-map?columns=1e9')).toEqual({ error: expect.stringContaining('columns') });
  expect(await hub.get('/runs/nope')).toEqual({ error: 'There is no run nope.' });
  const afterMs = Date.now();
  await sampleWhere(hub, 'good', ({ timeMs }) => timeMs > afterMs);
  expect(await hub.get('/nodes')).toMatchObject([{ host: 'good', connected: true }]);
});

test('the commands exit with 2 and name the cause of bad input', async () => {
  const hub = await serveHub();
  const web = await serveOnLoopback((_request, response) =>
    response.writeHead(404).end('<h1>Not Found</h1>'),
  );
  const notDatabase = scratchFolder();
  writeFileSync(join(notDatabase, 'stokehold.db'), 'my notes '.repeat(100));
  const serve = [...CLI, 'serve', '--no-discover'];
  const cases: [string[], string, string?][] = [
    [[...serve, '--port', String(web.port)], `Port ${web.port} on 127.0.0.1 is already in use`],
    [[...serve, '--port', 'http'], '"http" is not a port'],
    [[...serve, '--port', '0', '--data-dir', hub.dataDir], 'Another Stokehold is using'],
    [[...serve, '--port', '0', '--data-dir', notDatabase], 'file is not a database'],
    [[...serve, '--threshold', 'sys-time.kernelShare=40'], 'needs a number above 0 and at most 1'],
    [[...serve, '--keep-detail', '2'], 'at least an hour'],
    [[...CLI, 'agents', 'deploy', '--hosts', 'workers'], 'No hub is running on'],
    [[...CLI, 'analyse'], '"analyse" is not a command'],
    [[...CLI, 'analyze'], "missing required argument 'source'"],
    [[...CLI, 'analyze', `127.0.0.1:${await freePort()}`], 'Nothing is listening at'],
    [[...CLI, 'analyze', web.url], 'is not a Spark UI'],
    [[...CLI, 'analyze', 'local-123'], 'There is no file local-123, and no run of that application'],
    [[...CLI, 'analyze', './missing.log'], 'There is no file'],
    [[...AGENT, '--hub', hub.agentUrl], 'No token was given'],
    [[...AGENT, '--hub', hub.agentUrl], 'refused the token', 'wrong'],
    [[...AGENT, '--hub', web.url], 'is not a Stokehold hub', 'any'],
    [[...AGENT, '--hub', hub.agentUrl, '--interval', '1'], 'with its unit', hub.agentToken],
    [
      [...AGENT, '--hub', hub.agentUrl, '--link-speed', 'nope0=1Gbit'],
      'nope0 is not among the watched links',
      hub.agentToken,
    ],
  ];
  for (const [command, cause, token] of cases) {
    expect(await runToEnd(command, { STOKEHOLD_TOKEN: token }), cause).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
  }
  expect(readFileSync(join(notDatabase, 'stokehold.db'), 'utf8')).toBe('my notes '.repeat(100));
  expect(await hub.get('/runs')).toEqual([]);
});
