import type { CoreReading, CpuReading } from '../../src-main/model/nodes/node';
import { rounded, type Collector, type Roots } from './collector';
import { keepOpen } from './kernel-files';

/** user, nice, system, idle, iowait, irq, softirq, steal. The guest fields after these are inside the first two. */
const FIELDS = 8;
/** Idle and iowait dip as the kernel rebooks a sleep between them; the two together fall this far only on a reset. */
const RESET_TICKS = 300;

/** Ticks of each online CPU, by its id: offline CPUs leave holes in the numbering. */
export function parseCpuTicks(stat: string): Map<number, number[]> {
  const cpus = new Map<number, number[]>();
  for (const [, id, ticks = ''] of stat.matchAll(/^cpu(\d+) (.*)$/gm)) {
    cpus.set(Number(id), ticks.split(' ', FIELDS).map(Number));
  }
  return cpus;
}

function added(ticks: number[]): number {
  return ticks.reduce((total, count) => total + count, 0);
}

function shares(ticks: number[]): Required<Omit<CpuReading, 'throttled'>> {
  const [user = 0, nice = 0, sys = 0, , iowait = 0, irq = 0, softirq = 0, steal = 0] = ticks;
  const all = added(ticks);
  const share = (count: number): number => rounded(count / all, 3);
  return {
    user: share(user + nice),
    sys: share(sys),
    iowait: share(iowait),
    irq: share(irq + softirq),
    steal: share(steal),
  };
}

/** `only` limits the total and the per-core figures to a CPU set. */
export function cpuCollector(roots: Roots, only?: readonly number[]): Collector {
  const readStat = keepOpen(`${roots.proc}/stat`);
  let highWater = new Map<number, number[]>();
  return {
    name: 'cpu',
    read() {
      const previous = highWater;
      highWater = new Map();
      const cores: CoreReading[] = [];
      let total = new Array<number>(FIELDS).fill(0);
      for (const [id, ticks] of parseCpuTicks(readStat())) {
        if (only && !only.includes(id)) continue;
        const marks = previous.get(id);
        if (!marks || added(ticks) < added(marks) - RESET_TICKS) {
          highWater.set(id, ticks);
          continue;
        }
        const rises = ticks.map((count, index) => Math.max(0, count - (marks[index] ?? 0)));
        highWater.set(
          id,
          marks.map((mark, index) => mark + (rises[index] ?? 0)),
        );
        if (added(rises) === 0) continue;
        total = total.map((count, index) => count + (rises[index] ?? 0));
        const { user, sys, iowait, irq, steal } = shares(rises);
        const percent = (share: number): number => Math.round(share * 100);
        cores.push([id, percent(user), percent(sys), percent(iowait), percent(irq), percent(steal)]);
      }
      return cores.length > 0 ? { cpu: shares(total), cores } : {};
    },
  };
}
