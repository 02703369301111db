import { readFileSync } from 'node:fs';
import type { NodeView } from '../../../src-main/hub/nodes/api-types';
import { start } from '../../harness/base/child';
import { runOn, type Host } from '../../harness/network/network';
import { CLI, runToEnd } from '../../harness/product/product';
import { fleetWithHub } from '../fixtures/fleet.fixture';
import { breaksIn, freshSample, samplesOf, streaming } from '../fixtures/samples.fixture';
import { expect, needs, test } from '../fixtures/test.fixture';

needs('cluster', 'ssh');
const processesOn = ({ prefix }: Host) => runOn(prefix, 'ps -eww -o user:20,pid,args');
const agentOn = (worker: Host) => /^(\S+) +(\d+) .*stokehold-agent\.cjs/m.exec(processesOn(worker))?.slice(1);

test('agents are deployed to workers without Node, with and without root, kept up to date and removed', async () => {
  const { workers, startSshd, agents, hub, served, env } = await fleetWithHub(4, ['--host', '0.0.0.0']);
  const live = workers.slice(0, 3);
  await Promise.all(live.map(startSshd));
  runOn(workers[0].prefix, 'echo "0 3 * * * backup" | crontab -u spark -');
  const hosts = ['# The workers', 'worker-1\r', 'worker-2 # shares its home', 'root@worker-3'];
  const speed = ['--', '--link-speed', '10Gbit'];
  const everywhere = (fields: object) => ({ code: 0, hosts: live.map(() => fields) });

  const installed = { ok: true, action: 'installed', state: 'streaming', startedBy: 'cron' };
  expect(await agents('deploy', [...hosts, 'worker-4'], ...speed)).toMatchObject({
    code: 2,
    hosts: [
      installed,
      installed,
      installed,
      { host: 'worker-4', state: 'failed', message: expect.stringContaining('Connection refused') },
    ],
  });
  expect(await streaming(hub)).toEqual(['worker-1', 'worker-2', 'worker-3']);
  expect((await hub.get<NodeView[]>('/nodes'))[0].inventory.links).toMatchObject([
    { name: 'eth0', bitsPerSec: 1e10 },
  ]);
  const running = live.map(agentOn);
  expect(running.map((agent) => agent?.[0])).toEqual(['spark', 'spark', 'stokehold-agent']);

  expect(await agents('deploy', hosts, ...speed)).toMatchObject(
    everywhere({ action: 'unchanged', state: 'streaming' }),
  );
  await runToEnd([...CLI, 'tokens', 'rotate', 'agent'], env);
  await expect.poll(() => streaming(hub)).toEqual([]);
  const refused = { state: 'not-streaming', message: expect.stringContaining('refused the token') };
  await expect.poll(() => agents('status', ['worker-1'])).toMatchObject({ code: 2, hosts: [refused] });
  expect(await agents('deploy', hosts, ...speed)).toMatchObject(
    everywhere({ action: 'updated', state: 'streaming' }),
  );
  expect(live.map(agentOn)).toEqual(running);
  await freshSample(hub, 'worker-1');
  expect(breaksIn(await samplesOf(hub, 'worker-1'))).toEqual([]);
  expect(live.map(processesOn).join()).not.toContain(readFileSync(served.agentTokenFile, 'utf8').trim());
  expect(runOn(workers[2].prefix, 'stat -c "%a %U" /opt/stokehold-agent/token')).toBe(
    '400 stokehold-agent\n',
  );

  runOn(workers[0].prefix, `kill -9 ${running[0]![1]}`);
  await expect.poll(() => agentOn(workers[0])?.[1] ?? running[0]![1]).not.toBe(running[0]![1]);
  await freshSample(hub, 'worker-1');
  const states = (await agents('status', ['worker-1', workers[0].address, 'worker-3'])).hosts.map(
    ({ state }) => state,
  );
  expect(states.sort()).toEqual(['failed', 'same-machine', 'streaming']);

  expect(await agents('remove', ['worker-1', 'worker-2'])).toMatchObject({ code: 0 });
  expect(await agents('remove', ['worker-3'], '--sudo')).toMatchObject({
    code: 0,
    hosts: [{ action: 'removed' }],
  });
  expect(await agents('remove', hosts)).toMatchObject(everywhere({ action: 'unchanged', state: 'absent' }));
  for (const worker of live) {
    expect(processesOn(worker)).not.toContain('stokehold-agent');
    expect(runOn(worker.prefix, 'ls -A /opt /home/spark /etc/cron.d', 'cat /etc/passwd')).not.toContain(
      'stokehold',
    );
  }
  expect(runOn(workers[0].prefix, 'crontab -u spark -l')).toBe('0 3 * * * backup\n');
});

test('a tunnel carries agents to a hub that they cannot reach, and is opened again when it drops', async () => {
  const { workers, startSshd, command, env, hub, agents } = await fleetWithHub(1, []);
  const [worker] = workers;
  await startSshd(worker);
  expect(await agents('deploy', ['worker-1'], '--node', '/bin/false')).toMatchObject({
    hosts: [{ state: 'failed', message: expect.stringContaining('does not run there') }],
  });
  const deploy = start(command('deploy', ['worker-1'], '--tunnel'), env);
  expect(await deploy.line(/^worker-1/)).toMatch(
    /installed +Streaming as worker-1 to wss:\/\/127\.0\.0\.1:17340/,
  );
  await freshSample(hub, 'worker-1');

  runOn(worker.prefix, `kill -9 ${/^spark +(\d+) sshd/m.exec(processesOn(worker))![1]}`);
  await expect.poll(deploy.errors).toContain('The tunnel to worker-1 is open again');
  await freshSample(hub, 'worker-1');
  expect(breaksIn(await samplesOf(hub, 'worker-1'))).toEqual([]);

  await deploy.stop('SIGINT');
  await expect
    .poll(() => agents('status', ['worker-1']))
    .toMatchObject({
      code: 2,
      hosts: [{ state: 'not-streaming', message: expect.stringContaining('cannot be reached') }],
    });
});
