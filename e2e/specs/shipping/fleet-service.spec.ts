import { runOn } from '../../harness/network/network';
import { bootSystemd, installUnits } from '../../harness/network/systemd';
import { fleetWithHub } from '../fixtures/fleet.fixture';
import { freshSample, sampleWhere, streaming, survivePartition } from '../fixtures/samples.fixture';
import { expect, needs, test } from '../fixtures/test.fixture';

needs('cluster', 'ssh');

test('a partition of five minutes costs no sample', () => {
  test.setTimeout(480_000);
  return survivePartition(300_000);
});

test('under systemd the agent is a service, which outlives being killed and a reboot', async () => {
  needs('systemd');
  const { workers, sshdCommand, agents, hub } = await fleetWithHub(1, ['--host', '0.0.0.0']);
  const [worker] = workers;
  installUnits(worker, sshdCommand);
  let powerOff = await bootSystemd(worker);
  try {
    const service = { state: 'streaming', startedBy: 'systemd' };
    expect(await agents('deploy', ['worker-1'], '--sudo')).toMatchObject({
      hosts: [{ ...service, action: 'installed' }],
    });
    expect(await agents('deploy', ['worker-1'], '--sudo')).toMatchObject({
      hosts: [{ ...service, action: 'unchanged' }],
    });
    await sampleWhere(
      hub,
      'worker-1',
      ({ cpu, links, disks, processes }) => cpu && links?.length && disks && processes,
    );

    const agent = (field: string) =>
      runOn(worker.prefix, `ps -ww -o ${field}= -p $(pgrep -f 'stokehold-agent[.]cjs')`).trim();
    expect(agent('user:20')).toBe('stokehold-agent');
    runOn(worker.prefix, `kill -9 ${agent('pid')}`);
    await freshSample(hub, 'worker-1');
    expect(await agents('deploy', ['worker-1'], '--sudo', '--run-as', 'spark')).toMatchObject({
      hosts: [{ ...service, action: 'updated' }],
    });
    expect(agent('user:20')).toBe('spark');

    await powerOff();
    await expect.poll(() => streaming(hub)).toEqual([]);
    powerOff = await bootSystemd(worker);
    await freshSample(hub, 'worker-1');

    expect(await agents('remove', ['worker-1'], '--sudo')).toMatchObject({ code: 0 });
    await expect.poll(() => streaming(hub)).toEqual([]);
    expect(runOn(worker.prefix, 'find /opt /etc/systemd/system', 'cat /etc/passwd')).not.toContain(
      'stokehold',
    );
  } finally {
    await powerOff();
  }
});
