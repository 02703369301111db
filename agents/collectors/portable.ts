import { basename } from 'node:path';
import type { CoreReading, ProcessReading } from '../../src-main/model/nodes/node';
import { rounded, type Collector } from './collector';
import { createCounters } from './counters';
import { sparkRole, worthSending } from './spark-process';

/** Listing processes starts a child process, so it is done less often than the rest. */
const PROCESS_INTERVAL_MS = 5000;

type SystemInformation = typeof import('systeminformation');

function cpu(si: SystemInformation): Collector {
  const share = (percent: number): number => rounded(Math.min(1, Math.max(0, percent / 100)), 3);
  const whole = (percent: number): number => Math.round(share(percent) * 100);
  return {
    name: 'cpu',
    async read() {
      const load = await si.currentLoad();
      return {
        cpu: { user: share(load.currentLoadUser + load.currentLoadNice), sys: share(load.currentLoadSystem) },
        cores: load.cpus.map((core, id): CoreReading => [
          id,
          whole(core.loadUser + core.loadNice),
          whole(core.loadSystem),
          null,
          null,
          null,
        ]),
      };
    },
  };
}

function memory(si: SystemInformation): Collector {
  return {
    name: 'memory',
    async read() {
      const { total, available, swapused, swaptotal } = await si.mem();
      const usedBytes = Math.max(0, total - available);
      return {
        memory: { usedBytes, availableBytes: available, swapUsedBytes: swapused, swapTotalBytes: swaptotal },
      };
    },
  };
}

function links(si: SystemInformation, currentLinks: () => readonly { name: string }[]): Collector {
  const nextPass = createCounters();
  return {
    name: 'links',
    async read(nowMs) {
      const names = currentLinks().map((link) => link.name);
      const stats = names.length > 0 ? await si.networkStats(names.join(',')) : [];
      const pass = nextPass(nowMs);
      return {
        links: stats.map((link) => ({
          name: link.iface,
          rxBytesPerSec: pass.perSec(`${link.iface} rx`, link.rx_bytes),
          txBytesPerSec: pass.perSec(`${link.iface} tx`, link.tx_bytes),
          rxDropsPerSec: pass.perSec(`${link.iface} rx drops`, link.rx_dropped),
          txDropsPerSec: pass.perSec(`${link.iface} tx drops`, link.tx_dropped),
        })),
      };
    },
  };
}

function disks(si: SystemInformation): Collector {
  const nextPass = createCounters();
  return {
    name: 'disks',
    async read(nowMs) {
      // Either may be null on a system that has no such figures, whatever their types say.
      const [bytes, requests] = (await Promise.all([si.fsStats(), si.disksIO()])) as [
        { rx: number; wx: number } | null,
        { rIO: number; wIO: number } | null,
      ];
      const pass = nextPass(nowMs);
      const all = {
        name: 'all',
        readBytesPerSec: pass.perSec('readBytes', bytes?.rx),
        writeBytesPerSec: pass.perSec('writeBytes', bytes?.wx),
        readsPerSec: pass.perSec('reads', requests?.rIO),
        writesPerSec: pass.perSec('writes', requests?.wIO),
      };
      return { disks: [all] };
    },
  };
}

function processes(si: SystemInformation, cores: number): Collector {
  let listedMs = -Infinity;
  let latest: ProcessReading[] = [];
  return {
    name: 'processes',
    async read(nowMs) {
      if (nowMs - listedMs < PROCESS_INTERVAL_MS) return { processes: latest };
      listedMs = nowMs;
      // macOS's ps gives a percentage of one core; elsewhere it is of the whole machine.
      const coresPerPercent = (process.platform === 'darwin' ? 1 : cores) / 100;
      const { list } = await si.processes();
      latest = worthSending(
        list
          .filter(({ pid }) => pid > 0)
          .map(({ pid, name, command, params, cpu: percent, memRss }) => ({
            pid,
            name: basename(name).slice(0, 200),
            ...sparkRole(/^java/.test(name) ? `${command} ${params}`.split(/\s+/) : []),
            cpuCores: rounded(Math.max(0, percent) * coresPerPercent, 2),
            rssBytes: memRss * 1024,
          })),
      );
      return { processes: latest };
    },
  };
}

/** For systems without /proc. They give less, and cost more. */
export async function portableCollectors(
  cores: number,
  currentLinks: () => readonly { name: string }[],
): Promise<Collector[]> {
  const si = await import('systeminformation');
  return [cpu(si), memory(si), links(si, currentLinks), disks(si), processes(si, cores)];
}
