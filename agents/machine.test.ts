import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { kernelTree } from './collectors/tree.fixture';
import { openMachine } from './machine';
import { collect } from './sampler';

const BASE = {
  'proc/stat':
    'cpu0 0 0 0 0 0 0 0 0\ncpu1 0 0 0 0 0 0 0 0\ncpu2 0 0 0 0 0 0 0 0\ncpu3 0 0 0 0 0 0 0 0\nctxt 10\n',
  'proc/meminfo':
    'MemTotal:  8388608 kB\nMemAvailable: 6291456 kB\nSwapCached: 5 kB\nSwapTotal: 1024 kB\nSwapFree: 1000 kB\n',
  'proc/vmstat': 'pgfault 0\nthp_fault_alloc 0\nthp_fault_fallback_charge 7\ncompact_stall 0\n',
  'proc/net/dev': '',
  'proc/net/snmp': '',
  'proc/diskstats': '',
  'sys/kernel/mm/transparent_hugepage/enabled': '[always] madvise never\n',
  'sys/kernel/mm/transparent_hugepage/defrag': 'always defer [defer+madvise] never\n',
};

test('a collector fails alone, and a counter that the kernel lacks is absent', async () => {
  const { roots, write, root } = kernelTree(BASE);
  rmSync(`${root}/proc/diskstats`);
  const machine = await openMachine({ roots, platform: 'linux' });
  expect(machine.takeInventory()).toMatchObject({
    cores: 4,
    memoryBytes: 2 ** 33,
    thp: { enabled: 'always', defrag: 'defer+madvise' },
  });
  await collect(machine.collectors, 0);
  write({ 'proc/vmstat': 'pgfault 500\nthp_fault_alloc 20\nthp_fault_fallback_charge 9\ncompact_stall 3\n' });
  const { reading, failures } = await collect(machine.collectors, 1000);
  expect(failures).toEqual([expect.stringMatching(/^disks: ENOENT/)]);
  expect(reading.memory).toEqual({
    usedBytes: 2 ** 31,
    availableBytes: 3 * 2 ** 31,
    swapUsedBytes: 24 * 1024,
    swapTotalBytes: 2 ** 20,
  });
  expect(reading.kernel).toEqual({
    contextSwitchesPerSec: 0,
    faultsPerSec: 500,
    thpFaultsPerSec: 20,
    compactionStallsPerSec: 3,
  });
});

test("a v2 cgroup is measured against the tightest limits, its ancestors' included", async () => {
  const usage = (user: number, sys: number, periods: number, throttled: number) => ({
    'sys/fs/cgroup/pods/a/cpu.stat': `usage_usec 0\nuser_usec ${user}\nsystem_usec ${sys}\nnr_periods ${periods}\nnr_throttled ${throttled}\n`,
  });
  const { roots, write } = kernelTree({
    ...BASE,
    ...usage(0, 0, 0, 0),
    'proc/self/cgroup': '0::/pods/a\n',
    'sys/fs/cgroup/cgroup.controllers': 'cpu memory',
    'sys/fs/cgroup/pods/cpu.max': '200000 100000',
    'sys/fs/cgroup/pods/a/cpu.max': 'max 100000',
    'sys/fs/cgroup/pods/a/memory.max': '1000',
    'sys/fs/cgroup/pods/a/memory.current': '700\n',
    'sys/fs/cgroup/pods/a/memory.stat': 'anon 400\ninactive_file 300\n',
  });
  const machine = await openMachine({ roots, platform: 'linux', cgroup: 'self' });
  expect(machine.takeInventory()).toMatchObject({
    cores: 2,
    memoryBytes: 1000,
    scope: { kind: 'cgroup', path: '/pods/a', version: 2 },
  });
  await collect(machine.collectors, 0);
  write(usage(1e6, 5e5, 10, 4));
  const { reading } = await collect(machine.collectors, 1000);
  expect(reading.cpu).toEqual({ user: 0.5, sys: 0.25, throttled: 0.4 });
  expect(reading.memory).toEqual({ usedBytes: 400, availableBytes: 600 });
});

test.each([
  [{ cpus: [9] }, 'CPU 9 is not online'],
  [{ cgroup: '/nope' }, 'there is no cgroup at'],
  [{ links: ['eth7'] }, 'no link named eth7'],
  [{ platform: 'darwin', cpus: [0] }, 'need Linux'],
])('%o is refused with its cause', async (options, cause) => {
  await expect(openMachine({ roots: kernelTree(BASE).roots, platform: 'linux', ...options })).rejects.toThrow(
    cause,
  );
});

test('the collectors for other systems read this machine through systeminformation', async () => {
  const machine = await openMachine({ platform: 'other' });
  await collect(machine.collectors, 0);
  await sleep(300);
  const { reading, failures } = await collect(machine.collectors, 300);
  const inventory = machine.takeInventory();
  expect(failures).toEqual([]);
  expect(reading.cores).toHaveLength(inventory.cores);
  expect(reading.cpu).toEqual({ user: expect.any(Number), sys: expect.any(Number) });
  expect(reading.memory!.usedBytes + reading.memory!.availableBytes).toBe(inventory.memoryBytes);
  expect(reading.links!.map(({ name }) => name)).toEqual(inventory.links.map(({ name }) => name));
});
