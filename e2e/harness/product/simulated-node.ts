import type { Inventory, ProcessReading, Reading } from '../../../src-main/model/nodes/node';

/** A made-up busy worker, for the hub's load and the size of samples. Its figures are random, and so do not compress. */

const CORES = 48;
const LINKS = ['ens1f0', 'ens1f1'];
const DISKS = ['nvme0n1', 'nvme1n1', 'nvme2n1', 'nvme3n1'];
const EXECUTORS = 12;
const OTHERS = ['java', 'containerd', 'kubelet', 'systemd-journal', 'node_exporter'];

const upTo = (most: number, scale = 1): number => Math.round(Math.random() * most * scale) / scale;

export function simulatedInventory(number: number): Inventory {
  const host = `worker-${number}`;
  return {
    ...{
      host,
      names: [host, `${host}.cluster.example`],
      addresses: [`2001:db8::${number}`],
      scope: { kind: 'host' },
    },
    ...{ cores: CORES, memoryBytes: 2 ** 38, platform: 'linux', kernel: '6.1.0', distribution: 'Simulated' },
    links: LINKS.map((name) => ({ name, bitsPerSec: 25e9 })),
    disks: DISKS.map((name) => ({ name, sizeBytes: 2e12, rotational: false })),
    thp: { enabled: 'madvise', defrag: 'madvise' },
  };
}

/** Its `contextSwitchesPerSec` is `seq`, by which it can be told again. */
export function simulatedReading(seq: number): Reading {
  const executor = (place: number): ProcessReading => ({
    ...{
      pid: 2_100_000 + place,
      name: 'java',
      role: 'executor',
      appId: 'application_1713000000000_0042',
      executorId: String(100 + place),
    },
    ...{
      cpuCores: upTo(4, 100),
      sysCores: upTo(0.4, 100),
      rssBytes: 4096 * upTo(4e6),
      ioCallsPerSec: upTo(20_000),
    },
  });
  const other = (name: string, place: number): ProcessReading => ({
    ...{
      pid: 1000 + place,
      name,
      role: 'other',
      cpuCores: upTo(0.3, 100),
      sysCores: upTo(0.1, 100),
      rssBytes: 4096 * upTo(1e5),
    },
  });
  return {
    cpu: {
      user: upTo(0.8, 1000),
      sys: upTo(0.1, 1000),
      iowait: upTo(0.05, 1000),
      irq: upTo(0.02, 1000),
      steal: 0,
    },
    cores: Array.from({ length: CORES }, (_, id) => [id, upTo(80), upTo(12), upTo(5), upTo(3), 0]),
    memory: {
      usedBytes: 1024 * upTo(2e8),
      availableBytes: 1024 * upTo(6e7),
      swapUsedBytes: 0,
      swapTotalBytes: 0,
    },
    links: LINKS.map((name) => ({
      name,
      rxBytesPerSec: upTo(1e9),
      txBytesPerSec: upTo(1e9),
      rxDropsPerSec: 0,
      txDropsPerSec: 0,
    })),
    tcp: { retransmitsPerSec: upTo(50, 100), segmentsOutPerSec: upTo(5e5) },
    disks: DISKS.map((name) => ({
      ...{
        name,
        readBytesPerSec: upTo(5e8),
        writeBytesPerSec: upTo(5e8),
        readsPerSec: upTo(5000),
        writesPerSec: upTo(5000),
      },
      ...{ latencyMs: upTo(5, 100), queueDepth: upTo(8, 100) },
    })),
    kernel: {
      ...{
        contextSwitchesPerSec: seq,
        faultsPerSec: upTo(5e5),
        majorFaultsPerSec: upTo(5, 100),
        swapInPagesPerSec: 0,
        swapOutPagesPerSec: 0,
      },
      ...{
        thpFaultsPerSec: upTo(200),
        thpFallbacksPerSec: 0,
        thpCollapsesPerSec: upTo(2),
        compactionStallsPerSec: 0,
      },
    },
    processes: [...Array.from({ length: EXECUTORS }, (_, place) => executor(place)), ...OTHERS.map(other)],
  };
}
