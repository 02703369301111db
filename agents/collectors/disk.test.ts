import { expect, test } from 'vitest';
import { diskCollector, findDisks } from './disk';
import { kernelTree } from './tree.fixture';

test('only whole disks at the bottom of the stack count', () => {
  const { roots } = kernelTree({
    'sys/block/sda/device': '',
    'sys/block/sda/size': '2048',
    'sys/block/sda/queue/rotational': '1',
    'sys/block/sda/sda1/size': '1024',
    'sys/block/dm-0/slaves/sda1': '',
    'sys/block/md0/size': '99',
    'sys/block/loop0/size': '99',
    'sys/block/nvme0c0n1/device': '',
    'sys/block/nvme0c0n1/hidden': '1',
    'sys/block/sr0/device': '',
    'sys/block/sr0/size': '0',
  });
  expect(findDisks(roots)).toEqual([{ name: 'sda', sizeBytes: 1_048_576, rotational: true }]);
});

test('throughput, IOPS, latency and queue, with a gap where a millisecond field wraps', async () => {
  const stats = (fields: string) => ({
    'proc/diskstats': `   8       0 sda ${fields}\n   8       1 sda1 9 9 9 9 9 9 9 9 9 9 9\n`,
  });
  const { roots, write } = kernelTree(stats('0 0 0 4294966000 0 0 0 0 0 0 0'));
  const collector = diskCollector(roots, () => [{ name: 'sda' }]);
  await collector.read(0);
  write(stats('100 0 2000 4294966200 300 0 8000 1800 0 900 3000'));
  const rates = {
    name: 'sda',
    readBytesPerSec: 1_024_000,
    writeBytesPerSec: 4_096_000,
    readsPerSec: 100,
    writesPerSec: 300,
    queueDepth: 3,
  };
  expect((await collector.read(1000)).disks).toEqual([{ ...rates, latencyMs: 5 }]);
  write(stats('200 0 4000 40 600 0 16000 3600 0 1800 6000'));
  expect((await collector.read(2000)).disks).toEqual([rates]);
  expect((await collector.read(3000)).disks).toEqual([
    { name: 'sda', readBytesPerSec: 0, writeBytesPerSec: 0, readsPerSec: 0, writesPerSec: 0, queueDepth: 0 },
  ]);
});
