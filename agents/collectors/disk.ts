import { existsSync } from 'node:fs';
import type { DiskReading, Inventory } from '../../src-main/model/nodes/node';
import { rounded, type Collector, type Roots } from './collector';
import { createCounters, type CounterPass } from './counters';
import { keepOpen, listOptional, readOptional } from './kernel-files';

/** The kernel's unit in these files, whatever the device's own sector size. */
const SECTOR_BYTES = 512;

/**
 * Whole disks at the bottom of the stack. Partitions are not listed here; dm, md, loop and zram have no
 * device; and the paths to a multipath NVMe namespace are hidden.
 */
export function findDisks(roots: Roots): Inventory['disks'] {
  return listOptional(`${roots.sys}/block`).flatMap((entry) => {
    const path = `${roots.sys}/block/${entry}`;
    const sectors = Number(readOptional(`${path}/size`));
    if (!existsSync(`${path}/device`) || readOptional(`${path}/hidden`) === '1' || sectors === 0) return [];
    const rotational = readOptional(`${path}/queue/rotational`);
    return {
      name: entry.replaceAll('!', '/'),
      sizeBytes: sectors * SECTOR_BYTES || undefined,
      rotational: rotational === undefined ? undefined : rotational === '1',
    };
  });
}

function diskReading(name: string, fields: number[], pass: CounterPass): DiskReading {
  const [reads, , readSectors = NaN, readMs, writes, , writeSectors = NaN, writeMs, , , queueMs] = fields;
  const rise = (key: string, value?: number): number => pass.rise(`${name} ${key}`, value) ?? NaN;
  const rate = (key: string, value?: number): number | undefined => pass.perSec(`${name} ${key}/s`, value);
  const latencyMs =
    (rise('readMs', readMs) + rise('writeMs', writeMs)) / (rise('reads', reads) + rise('writes', writes));
  const queueMsPerSec = rate('queueMs', queueMs);
  return {
    name,
    readBytesPerSec: rate('readBytes', readSectors * SECTOR_BYTES),
    writeBytesPerSec: rate('writeBytes', writeSectors * SECTOR_BYTES),
    readsPerSec: rate('reads', reads),
    writesPerSec: rate('writes', writes),
    latencyMs: Number.isFinite(latencyMs) ? rounded(latencyMs, 2) : undefined,
    queueDepth: queueMsPerSec === undefined ? undefined : rounded(queueMsPerSec / 1000, 2),
  };
}

export function diskCollector(roots: Roots, currentDisks: () => readonly { name: string }[]): Collector {
  const readDiskstats = keepOpen(`${roots.proc}/diskstats`);
  const nextPass = createCounters();
  return {
    name: 'disks',
    read(nowMs) {
      const pass = nextPass(nowMs);
      const lines = new Map<string, string>();
      for (const [, name = '', rest = ''] of readDiskstats().matchAll(/^ *\d+ +\d+ (\S+) (.*)$/gm))
        lines.set(name, rest);
      const fieldsOf = (name: string): number[] => lines.get(name)?.split(' ').map(Number) ?? [];
      return { disks: currentDisks().map(({ name }) => diskReading(name, fieldsOf(name), pass)) };
    },
  };
}
