import { readdirSync } from 'node:fs';
import type { ProcessReading } from '../../src-main/model/node';
import { rounded, type Collector, type Roots } from './collector';
import { parseCpuList } from './cpu-list';
import { field, readOptional } from './kernel-files';
import { sparkRole, worthSending, type SparkRole } from './spark-process';

/** USER_HZ is 100 on every architecture that Node runs on. */
const TICK_MS = 10;
/** A process that used no CPU is looked at again only on every fifth pass. */
const IDLE_STRIDE = 5;

interface Stat {
  name: string;
  parent: number;
  userTicks: number;
  sysTicks: number;
  threads: number;
  startTicks: number;
  rssPages: number;
  lastCpu: number;
}

interface Tracked {
  stat: Stat;
  spark: SparkRole;
  /** All the CPUs it may use are in the agent's CPU set. */
  confined: boolean;
  readMs: number;
  ioCalls?: number;
  use: Pick<ProcessReading, 'cpuCores' | 'sysCores' | 'ioCallsPerSec'>;
}

export interface ProcessScope {
  cpus?: readonly number[];
  listPids?: () => number[];
}

function parseStat(text: string): Stat {
  // The name may itself hold spaces and brackets.
  const close = text.lastIndexOf(')');
  const fields = text.slice(close + 2).split(' ');
  const at = (numberInManual: number): number => Number(fields[numberInManual - 3]);
  return {
    name: text.slice(text.indexOf('(') + 1, close),
    parent: at(4),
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
  let tracked = new Map<number, Tracked>();
  let passes = 0;

  /** The Spark JVM that this process is, or descends from. */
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

  function refresh(pid: number, nowMs: number): Tracked | undefined {
    const known = tracked.get(pid);
    const isSpark = sparkAncestor(pid) !== undefined;
    if (known?.use.cpuCores === 0 && !isSpark && (pid + passes) % IDLE_STRIDE !== 0) return known;
    const text = read(pid, 'stat');
    if (!text) return undefined;
    const stat = parseStat(text);
    const io = isSpark ? read(pid, 'io') : undefined;
    const ioCalls = io ? (field(io, 'syscr') ?? 0) + (field(io, 'syscw') ?? 0) : undefined;
    // Another start time means that the id was reused; another name, that a launch script became the JVM.
    if (known?.stat.startTicks !== stat.startTicks || known.stat.name !== stat.name) {
      return { stat, ...identify(pid, stat), readMs: nowMs, ioCalls, use: {} };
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

  /** A free-roaming process can be placed only if it has one thread, by where that last ran. */
  function inScope({ stat, confined }: Tracked): boolean {
    return confined || (stat.threads === 1 && scope.cpus?.includes(stat.lastCpu) === true);
  }

  return {
    name: 'processes',
    read(nowMs) {
      passes++;
      const current = new Map<number, Tracked>();
      for (const pid of listPids()) {
        const process = refresh(pid, nowMs);
        if (process) current.set(pid, process);
      }
      tracked = current;

      const totals = new Map<number, ProcessReading>();
      const children: [owner: number, ProcessReading][] = [];
      for (const [pid, process] of tracked) {
        const owner = sparkAncestor(pid);
        if (!inScope(process) || (owner === undefined && !process.use.cpuCores)) continue;
        const { stat, spark, use } = process;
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
