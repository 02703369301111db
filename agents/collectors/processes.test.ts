import { expect, test } from 'vitest';
import { processCollector } from './processes';
import { kernelTree } from './tree.fixture';

function stat(pid: number, name: string, { parent = 1, user = 0, sys = 0, start = 7 }) {
  const fields = Array(50).fill(0);
  Object.assign(fields, { 0: 'S', 1: parent, 11: user, 12: sys, 17: 1, 19: start, 21: 256 });
  return { [`proc/${pid}/stat`]: `${pid} (${name}) ${fields.join(' ')}` };
}

const EXECUTOR = [
  'java',
  '-Dpassword=hunter2',
  'org.apache.spark.executor.YarnCoarseGrainedExecutorBackend',
  '--executor-id',
  '3',
  '--app-id',
  'app-1',
].join('\0');

test('an executor includes its Python workers, and its command line stays behind', async () => {
  const { roots, write } = kernelTree({
    ...stat(10, 'java', {}),
    'proc/10/cmdline': EXECUTOR,
    ...stat(11, 'python3', { parent: 10 }),
    ...stat(12, 'python3', { parent: 11 }),
    ...stat(20, 'odd) name (x', {}),
    ...stat(21, 'sleeper', {}),
  });
  const collector = processCollector(roots);
  await collector.read(0);
  write({
    ...stat(10, 'java', { user: 20 }),
    ...stat(12, 'python3', { parent: 11, user: 30, sys: 50 }),
    ...stat(20, 'odd) name (x', { user: 40 }),
  });
  expect((await collector.read(1000)).processes).toEqual([
    {
      pid: 10,
      name: 'java',
      role: 'executor',
      appId: 'app-1',
      executorId: '3',
      cpuCores: 1,
      sysCores: 0.5,
      rssBytes: 3 * 2 ** 20,
    },
    { pid: 20, name: 'odd) name (x', role: 'other', cpuCores: 0.4, sysCores: 0, rssBytes: 2 ** 20 },
  ]);
});

test('a reused id is a new process, and a launch script that becomes a JVM is noticed', async () => {
  const { roots, write } = kernelTree({ ...stat(10, 'bash', {}), ...stat(20, 'cron', {}) });
  const collector = processCollector(roots);
  await collector.read(0);
  write({
    ...stat(10, 'java', {}),
    'proc/10/cmdline': EXECUTOR,
    ...stat(20, 'cron', { user: 5000, start: 99 }),
  });
  expect((await collector.read(1000)).processes).toMatchObject([{ pid: 10, role: 'executor' }]);
});

test('only the five busiest others are sent, and one that wakes is seen within five passes', async () => {
  const all = (ticks: (pid: number) => number) =>
    Object.assign(
      {},
      ...[1, 2, 3, 4, 5, 6, 7].map((pid) => stat(pid, `p${pid}`, { parent: 0, user: ticks(pid) })),
    );
  const { roots, write } = kernelTree(all(() => 0));
  const collector = processCollector(roots);
  for (const second of [0, 1]) await collector.read(second * 1000);
  let reading;
  for (let second = 2; second <= 7; second++) {
    write(all((pid) => (second - 1) * pid * 10));
    reading = await collector.read(second * 1000);
  }
  expect(reading?.processes?.map(({ name, cpuCores }) => [name, cpuCores])).toEqual([
    ['p7', 0.7],
    ['p6', 0.6],
    ['p5', 0.5],
    ['p4', 0.4],
    ['p3', 0.3],
  ]);
});

test('idle processes are left alone while all CPU time is accounted for, and searched as soon as it is not', async () => {
  const { roots, write } = kernelTree(stat(1, 'daemon', { parent: 0 }));
  const collector = processCollector(roots, { cores: () => 4 });
  const namesAt = async (second: number, user: number) =>
    (await collector.read(second * 1000, { cpu: { user, sys: 0 } })).processes!.map(({ name }) => name);
  for (const second of [0, 1]) await namesAt(second, 0.5);
  write(stat(1, 'daemon', { parent: 0, user: 1000 }));
  const seen = async (from: number, user: number) => {
    const names = [];
    for (let second = from; second < from + 5; second++) names.push(...(await namesAt(second, user)));
    return names;
  };
  expect(await seen(2, 0.01)).toEqual([]);
  expect(await seen(7, 0.25)).toContain('daemon');
});
