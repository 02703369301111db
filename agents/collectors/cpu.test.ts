import { expect, test } from 'vitest';
import { cpuCollector } from './cpu';
import { kernelTree } from './tree.fixture';

const stat = (cpus: Record<number, string>) => ({
  'proc/stat': `cpu  9 9 9 9\n${Object.entries(cpus)
    .map(([id, ticks]) => `cpu${id} ${ticks}\n`)
    .join('')}ctxt 1\n`,
});

async function lastReading(passes: Record<number, string>[], only?: number[]) {
  const { roots, write } = kernelTree(stat(passes[0]));
  const collector = cpuCollector(roots, only);
  let reading;
  for (const cpus of passes) {
    write(stat(cpus));
    reading = await collector.read(0);
  }
  return reading;
}

test('guest time, which is inside user and nice, is not counted again', async () => {
  expect(await lastReading([{ 0: '0 0 0 0 0 0 0 0 0 0' }, { 0: '40 10 20 10 5 2 3 10 35 5' }])).toEqual({
    cpu: { user: 0.5, sys: 0.2, iowait: 0.05, irq: 0.05, steal: 0.1 },
    cores: [[0, 50, 20, 5, 5, 10]],
  });
});

test('a dip in iowait is no reset, and climbing back is no rise', async () => {
  const passes = [{ 0: '0 0 0 0 500 0 0 0' }, { 0: '50 0 0 50 460 0 0 0' }, { 0: '100 0 0 100 500 0 0 0' }];
  expect((await lastReading(passes.slice(0, 2)))?.cpu).toMatchObject({ user: 0.5, iowait: 0 });
  expect((await lastReading(passes))?.cpu).toMatchObject({ user: 0.5, iowait: 0 });
});

test('cores keep their ids when one goes offline, and one that returns starts afresh', async () => {
  const idle = (ticks: number) => `0 0 0 ${ticks} 0 0 0 0`;
  const passes = [
    { 0: idle(0), 1: idle(0), 2: '0 0 0 0 0 0 0 0' },
    { 0: idle(100), 2: '100 0 0 0 0 0 0 0' },
    { 0: idle(200), 1: idle(9000), 2: '200 0 0 0 0 0 0 0' },
  ];
  const reading = await lastReading(passes);
  expect(reading?.cores?.map(([id, user]) => [id, user])).toEqual([
    [0, 0],
    [2, 100],
  ]);
  expect(reading?.cpu?.user).toBe(0.5);
});

test('reset counters give a gap, and then figures again', async () => {
  const passes = [{ 0: '9000 0 0 9000 0 0 0 0' }, { 0: '5 0 0 5 0 0 0 0' }, { 0: '30 0 0 80 0 0 0 0' }];
  expect(await lastReading(passes.slice(0, 2))).toEqual({});
  expect((await lastReading(passes))?.cpu?.user).toBe(0.25);
});

test('a CPU set is measured alone', async () => {
  const zero = '0 0 0 0 0 0 0 0';
  const reading = await lastReading(
    [
      { 0: zero, 1: zero },
      { 0: '0 0 0 100 0 0 0 0', 1: '20 0 80 0 0 0 0 0' },
    ],
    [1],
  );
  expect(reading).toMatchObject({ cpu: { user: 0.2, sys: 0.8 }, cores: [[1, 20, 80, 0, 0, 0]] });
});
