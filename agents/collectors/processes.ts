import { readdirSync } from 'node:fs';
import type { ProcessReading } from '../../src-main/model/nodes/node';
import { rounded, type Collector, type Roots } from './collector';
import { parseCpuList } from './cpu-list';
import { field, readOptional } from './kernel-files';
import { sparkRole, worthSending, type SparkRole } from './spark-process';

/** USER_HZ is 100 on every architecture that Node runs on. */
const TICK_MS = 10;
/**
 * Reading processes is most of the agent's cost. One that used no CPU is looked at again on every fifth pass while some
 * CPU time is unaccounted for, and otherwise, like a kernel thread, on every thirtieth.
 */
const STRIDE = { searching: 5, calm: 30 };
/** Ticks are counted at slightly different moments for the machine and for each process. */
const UNACCOUNTED = { cores: 0.1, share: 0.02 };
const PF_KTHREAD = 0x200000;

interface Stat {
  name: string;
  parent: number;
  isKernelThread: boolean;
  userTicks: number;
  sysTicks: number;
  threads: number;
  startTicks: number;
  rssPages: number;
  lastCpu: number;
}

interface Tracked {
  pid: number;
  stat: Stat;
  spark: SparkRole;
  /** All the CPUs it may use are in the agent's CPU set. */
  confined: boolean;
  /** The Spark JVM that it is, or descends from. */
  owner?: number;
  readMs: number;
  ioCalls?: number;
  use: Pick<ProcessReading, 'cpuCores' | 'sysCores' | 'ioCallsPerSec'>;
}

export interface ProcessScope {
  cpus?: readonly number[];
  listPids?: () => number[];
  /** What the reading's shares of CPU are of. */
  cores?: () => number;
}

function parseStat(text: string): Stat {
  // The name may itself hold spaces and brackets.
  const close = text.lastIndexOf(')');
  const fields = text.slice(close + 2).split(' ');
  const at = (numberInManual: number): number => Number(fields[numberInManual - 3]);
  return {
    name: text.slice(text.indexOf('(') + 1, close),
    parent: at(4),
    isKernelThread: (at(9) & PF_KTHREAD) !== 0,
    userTicks: at(14),
    sysTicks: at(15),
    threads: at(20),
    startTicks: at(22),
    rssPages: at(24),
    lastCpu: at(39),
  };
}

function pageBytes(roots: Roots): number {
  const residentKiB = field(readOptional(`${roots.proc}/self/status`) ?? '', 'VmRSS') ?? NaN;
  const pages = Number(readOptional(`${roots.proc}/self/statm`)?.split(' ')[1]);
  return 1024 * 2 ** Math.round(Math.log2(residentKiB / pages)) || 4096;
}

function addChild(total: ProcessReading, child: ProcessReading): void {
  total.rssBytes += child.rssBytes;
  for (const key of ['cpuCores', 'sysCores', 'ioCallsPerSec'] as const) {
    const value = child[key];
    if (value !== undefined) total[key] = rounded((total[key] ?? 0) + value, 2);
  }
}

export function processCollector(roots: Roots, scope: ProcessScope = {}): Collector {
  const bytesPerPage = pageBytes(roots);
  const listPids = scope.listPids ?? ((): number[] => readdirSync(roots.proc).map(Number).filter(Boolean));
  const read = (pid: number, file: string): string | undefined =>
    readOptional(`${roots.proc}/${pid}/${file}`);
  const tracked = new Map<number, Tracked>();
  let passes = 0;

  function sparkAncestor(pid: number): number | undefined {
    for (let at = pid, depth = 0; depth < 8; depth++) {
      const process = tracked.get(at);
      if (!process) return undefined;
      if (process.spark.role !== 'other') return at;
      at = process.stat.parent;
    }
    return undefined;
  }

  function identify(pid: number, stat: Stat): Pick<Tracked, 'spark' | 'confined'> {
    // Reading a command line can block on a process that is stuck in the kernel, so only JVMs are asked.
    const spark = sparkRole(stat.name === 'java' ? (read(pid, 'cmdline') ?? '').split('\0') : []);
    const { cpus } = scope;
    if (!cpus) return { spark, confined: true };
    const allowed = parseCpuList(/^Cpus_allowed_list:(.*)$/m.exec(read(pid, 'status') ?? '')?.[1] ?? '');
    return { spark, confined: allowed?.every((id) => cpus.includes(id)) ?? false };
  }

  function readAgain(pid: number, nowMs: number): Tracked | undefined {
    const known = tracked.get(pid);
    const text = read(pid, 'stat');
    if (!text) return undefined;
    const stat = parseStat(text);
    const io = known?.owner !== undefined ? read(pid, 'io') : undefined;
    const ioCalls = io ? (field(io, 'syscr') ?? 0) + (field(io, 'syscw') ?? 0) : undefined;
    // Another start time means that the id was reused; another name, that a launch script became the JVM.
    if (known?.stat.startTicks !== stat.startTicks || known.stat.name !== stat.name) {
      return { pid, stat, ...identify(pid, stat), readMs: nowMs, ioCalls, use: {} };
    }
    const elapsedMs = nowMs - known.readMs;
    const cores = (now: number, before: number): number => (Math.max(0, now - before) * TICK_MS) / elapsedMs;
    const sysCores = cores(stat.sysTicks, known.stat.sysTicks);
    const calls = (ioCalls ?? NaN) - (known.ioCalls ?? NaN);
    const use = {
      cpuCores: rounded(sysCores + cores(stat.userTicks, known.stat.userTicks), 2),
      sysCores: rounded(sysCores, 2),
      ioCallsPerSec: calls >= 0 ? Math.round((calls * 1000) / elapsedMs) : undefined,
    };
    return { ...known, stat, readMs: nowMs, ioCalls, use };
  }

  /** Returns the cores that the process used. */
  function refresh(pid: number, nowMs: number): number {
    const process = readAgain(pid, nowMs);
    if (!process) {
      tracked.delete(pid);
      return 0;
    }
    tracked.set(pid, process);
    process.owner = sparkAncestor(pid);
    return inScope(process) ? (process.use.cpuCores ?? 0) : 0;
  }

  function refreshAll(nowMs: number, busyCores: number): void {
    const due: Tracked[] = [];
    let unaccounted = busyCores;
    tracked.forEach((process, pid) => {
      if (process.use.cpuCores !== 0 || process.owner !== undefined) unaccounted -= refresh(pid, nowMs);
      else if ((pid + passes) % STRIDE.searching === 0) due.push(process);
    });
    const isCalm = unaccounted < UNACCOUNTED.cores + UNACCOUNTED.share * busyCores;
    for (const { pid, stat } of due)
      if (!(isCalm || stat.isKernelThread) || (pid + passes) % STRIDE.calm === 0) refresh(pid, nowMs);
    if (isCalm && passes % STRIDE.searching !== 0) return;
    const listed = new Set(listPids());
    for (const pid of tracked.keys()) if (!listed.has(pid)) tracked.delete(pid);
    for (const pid of listed) if (!tracked.has(pid)) refresh(pid, nowMs);
  }

  /** A free-roaming process can be placed only if it has one thread, by where that last ran. */
  function inScope({ stat, confined }: Tracked): boolean {
    return confined || (stat.threads === 1 && scope.cpus?.includes(stat.lastCpu) === true);
  }

  return {
    name: 'processes',
    read(nowMs, { cpu } = {}) {
      passes++;
      refreshAll(nowMs, cpu ? (cpu.user + cpu.sys) * (scope.cores?.() ?? NaN) : NaN);

      const totals = new Map<number, ProcessReading>();
      const children: [owner: number, ProcessReading][] = [];
      for (const process of tracked.values()) {
        if ((process.owner === undefined && !process.use.cpuCores) || !inScope(process)) continue;
        const { pid, owner, stat, spark, use } = process;
        const reading = { pid, name: stat.name, ...spark, ...use, rssBytes: stat.rssPages * bytesPerPage };
        if (owner === undefined || owner === pid) totals.set(pid, reading);
        else children.push([owner, reading]);
      }
      for (const [owner, child] of children) {
        const total = totals.get(owner);
        if (total) addChild(total, child);
      }
      return { processes: worthSending([...totals.values()]) };
    },
  };
}
