import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import WebSocket, { WebSocketServer } from 'ws';
import { start } from '../../harness/base/child';
import { scratchFolder } from '../../harness/base/folders';
import { makeCertificates } from '../../harness/network/gateway';
import { runOn } from '../../harness/network/network';
import { AGENT, CLI, overTls, runToEnd, serveHub, startAgentFor } from '../../harness/product/product';
import { breaksIn, freshSample, hubOnNetwork, samplesOf, streaming } from '../fixtures/samples.fixture';
import { expect, needs, serveOnLoopback, test } from '../fixtures/test.fixture';

const FAST = ['--name', 'w1', '--interval', '200ms'];

test('from another machine, agents and viewers get in with TLS alone', async () => {
  needs('cluster');
  const { hosts, served, hub } = await hubOnNetwork(['worker']);
  const [{ prefix }] = hosts;
  expect(served.agentUrl).toMatch(/^wss:\/\/head:\d+\/agent#pin=[\da-f]{64}$/);
  startAgentFor(served, [], prefix);
  await freshSample(hub, 'worker');

  const authority = new URL(served.agentUrl).host;
  const refusal = async (address: string) =>
    (await runToEnd([...prefix, ...AGENT, '--hub', address], { STOKEHOLD_TOKEN: served.agentToken })).stderr;
  expect(await refusal(`ws://${authority}`)).toContain('takes only TLS');
  expect(await refusal(authority)).toContain('its certificate is not trusted');
  const status = (scheme: string, token: string) =>
    runOn(
      prefix,
      `curl -s --noproxy '*' -o /dev/null -w '%{http_code}' --cacert ${served.dataDir}/tls.pem -H 'Authorization: Bearer ${token}' ${scheme}://${authority}/metrics`,
    );
  expect([
    status('http', served.token),
    status('https', served.token),
    status('https', served.agentToken),
  ]).toEqual(['426', '200', '401']);
});

test("an agent takes the user's own certificate by its authority, and says nothing to one that it did not pin", async () => {
  needs('gateways');
  const folder = scratchFolder();
  makeCertificates(folder);
  const [cert, key, ca] = ['gateway.pem', 'gateway.key', 'ca.pem'].map((name) => join(folder, name));
  const hub = await serveHub(['--tls-cert', cert, '--tls-key', key]);
  expect(hub.agentUrl).toMatch(/^wss:.*\/agent$/);
  startAgentFor(hub, [...FAST, '--ca-file', ca]);
  await freshSample(hub, 'w1');
  const mismatched = await runToEnd([
    ...CLI,
    'serve',
    '--port',
    '0',
    '--no-discover',
    '--tls-cert',
    ca,
    '--tls-key',
    key,
  ]);
  expect(mismatched).toMatchObject({ code: 2, stderr: expect.stringContaining('cannot be used') });

  let heard = '';
  const impostor = createServer({ cert: readFileSync(cert), key: readFileSync(key) }, (socket) =>
    socket.on('data', (data) => (heard += data)).on('error', () => undefined),
  );
  await once(impostor.listen(0, '127.0.0.1'), 'listening');
  const address = `wss://127.0.0.1:${impostor.address().port}/agent#pin=${'0'.repeat(64)}`;
  const refused = await runToEnd([...AGENT, '--hub', address, '--ca-file', ca], {
    STOKEHOLD_TOKEN: 'secret',
  });
  impostor.close();
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('not the pinned one') });
  expect(heard).toBe('');
});

test('tokens are rotated under a running hub, at the cost of no sample, and show in no log or process list', async () => {
  const hub = await serveHub();
  const rotate = (...args: string[]) =>
    runToEnd([...CLI, 'tokens', 'rotate', ...args, '--data-dir', hub.dataDir]);
  const fromFile = start([
    ...AGENT,
    '--hub',
    overTls(hub).agentUrl,
    '--token-file',
    hub.agentTokenFile,
    ...FAST,
  ]);
  const fixed = startAgentFor(hub, ['--name', 'w2']);
  await expect.poll(() => streaming(hub)).toEqual(['w1', 'w2']);

  const said = [await rotate('agent', '--grace', '8s')];
  startAgentFor(hub, ['--name', 'w3']);
  await expect.poll(() => streaming(hub)).toEqual(['w1', 'w2', 'w3']);
  await expect.poll(fixed.errors).toContain('refused the token');
  await freshSample(hub, 'w1');
  expect(await streaming(hub)).toEqual(['w1']);
  expect(fromFile.errors()).toContain('closed the connection');
  expect(breaksIn(await samplesOf(hub, 'w1'))).toEqual([]);

  const viewer = new WebSocket(`${hub.url.replace('http', 'ws')}/api/v1/live`, {
    headers: { authorization: `Bearer ${hub.token}` },
  });
  await once(viewer, 'open');
  const closed = once(viewer, 'close');
  said.push(await rotate('viewer'));
  await closed;
  expect((await hub.send('GET', '/nodes', undefined)).status).toBe(401);
  const token = readFileSync(said[1].stdout.trim(), 'utf8').trim();
  expect(
    (await fetch(`${hub.url}/api/v1/nodes`, { headers: { authorization: `Bearer ${token}` } })).status,
  ).toBe(200);

  await hub.child.stop();
  const logged = start([...CLI, 'serve', '--no-discover', '--port', '0', '--data-dir', hub.dataDir]);
  const lines = [await logged.line(/^Dashboard/), await logged.line(/^Agents/)];
  const everything = JSON.stringify([
    said,
    lines,
    [hub.child, fromFile, fixed].map((child) => child.errors()),
    (await runToEnd(['ps', '-eww', '-o', 'args'])).stdout,
  ]);
  expect(everything).toContain('--token-file');
  for (const secret of [
    token,
    hub.token,
    hub.agentToken,
    hub.ownerUrl.split('=')[1],
    readFileSync(hub.agentTokenFile, 'utf8').trim(),
  ])
    expect(everything).not.toContain(secret);
});

test('whatever a hub says, an agent only goes on sending samples', async () => {
  const marker = join(scratchFolder(), 'ran');
  const command = `touch ${marker}`;
  let visits = 0;
  const elsewhere = await serveOnLoopback((_request, response) => response.end(String(++visits)));
  const { server, url } = await serveOnLoopback();
  const kinds = new Set<string>();
  let batches = 0;
  new WebSocketServer({ server }).on('connection', (socket) =>
    socket.on('message', (data, isBinary) => {
      kinds.add(isBinary ? 'samples' : JSON.parse(String(data)).type);
      batches++;
      for (const order of [
        command,
        'null',
        { type: 'run', command },
        { type: 'update', url: elsewhere.url },
        { type: 'read', path: '/etc/passwd' },
      ])
        socket.send(typeof order === 'string' ? order : JSON.stringify(order));
      socket.send(
        JSON.stringify({
          type: 'stored',
          seq: 0,
          hubMs: Date.now(),
          host: `$(${command})\u001b[2J`,
          hub: elsewhere.url,
        }),
      );
    }),
  );
  const agent = startAgentFor({ agentUrl: url, agentToken: 't' }, FAST);
  await expect.poll(() => batches).toBeGreaterThan(5);
  expect([[...kinds], visits, existsSync(marker)]).toEqual([['hello', 'samples'], 0, false]);
  expect(agent.errors()).not.toContain('\u001b');
});

test('the hub limits agents, their messages, requests and idle connections, and a good agent streams on', async () => {
  const hub = await serveHub(['--max-agents', '2']);
  const idle = once(connect(Number(new URL(hub.url).port), '127.0.0.1').resume(), 'close');
  startAgentFor(hub, FAST);
  await freshSample(hub, 'w1');
  const flooder = new WebSocket(hub.agentUrl, { headers: { authorization: `Bearer ${hub.agentToken}` } }).on(
    'error',
    () => undefined,
  );
  await once(flooder, 'open');
  const third = startAgentFor(hub, ['--name', 'w3']);
  await expect.poll(third.errors).toContain('limit of agents');
  for (let count = 0; count < 1100; count++) flooder.pong();
  await expect.poll(hub.child.errors).toContain('it sent over 500 messages');
  await expect.poll(() => streaming(hub)).toEqual(['w1', 'w3']);
  await idle;
  expect(breaksIn(await samplesOf(hub, 'w1'))).toEqual([]);

  const eager = connect(Number(new URL(hub.url).port), '127.0.0.1');
  let answers = '';
  eager.on('data', (data) => (answers = (answers + data).slice(-20_000))).on('error', () => undefined);
  eager.write('GET /none HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(9000));
  await expect.poll(() => answers).toContain('429 Too Many Requests');
  eager.destroy();
});
