import { existsSync, readdirSync } from 'node:fs';
import { posix } from 'node:path';
import { InputError } from '../../src-main/model/base/errors';
import { rounded, type Collector, type Roots } from './collector';
import { createCounters } from './counters';
import { parseCpuList } from './cpu-list';
import { field, keepOpen, readOptional } from './kernel-files';

type Controller = 'cpu' | 'cpuacct' | 'cpuset' | 'memory';

export interface Cgroup {
  path: string;
  version: 1 | 2;
  /** For each controller, the group's folder and then its ancestors, whose limits bind it too. */
  folders: Record<Controller, [string, ...string[]]>;
}

/** The group of the agent's own process under one controller; v2's line names none. */
function ownPath(roots: Roots, controller: string): string {
  for (const line of (readOptional(`${roots.proc}/self/cgroup`) ?? '').split('\n')) {
    const [, controllers = '', ...path] = line.split(':');
    if (controllers.split(',').includes(controller)) return path.join(':');
  }
  return '/';
}

/** `wanted` is `self`, or a path as /proc/PID/cgroup shows it, with or without the mount point. */
export function findCgroup(roots: Roots, wanted: string): Cgroup {
  const mount = `${roots.sys}/fs/cgroup`;
  const version = existsSync(`${mount}/cgroup.controllers`) ? 2 : 1;
  const prefix = version === 2 ? /^\/sys\/fs\/cgroup/ : /^\/sys\/fs\/cgroup\/[^/]+/;
  const pathFor = (controller: Controller): string =>
    wanted === 'self'
      ? ownPath(roots, version === 2 ? '' : controller)
      : posix.resolve('/', wanted.replace(prefix, ''));
  const foldersFor = (controller: Controller): [string, ...string[]] => {
    const top = version === 2 ? mount : `${mount}/${controller}`;
    // A container without a cgroup namespace is told the host's path, but has its own group mounted at the top.
    if (wanted === 'self' && !existsSync(top + pathFor(controller))) return [top];
    const folders: [string, ...string[]] = [top];
    for (const part of pathFor(controller).split('/').filter(Boolean))
      folders.unshift(`${folders[0]}/${part}`);
    return folders;
  };
  const folders = {
    cpu: foldersFor('cpu'),
    cpuacct: foldersFor('cpuacct'),
    cpuset: foldersFor('cpuset'),
    memory: foldersFor('memory'),
  };
  if (!existsSync(folders.cpuacct[0])) {
    throw new InputError(
      `--cgroup ${wanted}: there is no cgroup at ${folders.cpuacct[0]}. Give "self", or a path from /proc/PID/cgroup.`,
    );
  }
  return { path: pathFor('cpuacct'), version, folders };
}

/** The tightest of the machine's size and the group's limits. "max" and -1 mean none. */
export function cgroupLimits(
  { version, folders }: Cgroup,
  machine: { cores: number; memoryBytes: number },
): { cores: number; memoryBytes: number } {
  const quotas = folders.cpu.map((folder) => {
    const [quota, period] =
      version === 2
        ? (readOptional(`${folder}/cpu.max`) ?? '').split(' ')
        : [readOptional(`${folder}/cpu.cfs_quota_us`), readOptional(`${folder}/cpu.cfs_period_us`)];
    return Number(quota) / Number(period);
  });
  const cpusFile = version === 2 ? 'cpuset.cpus.effective' : 'cpuset.cpus';
  const cpuCounts = folders.cpuset.map(
    (folder) => parseCpuList(readOptional(`${folder}/${cpusFile}`) ?? '')?.length ?? NaN,
  );
  const limitFile = version === 2 ? 'memory.max' : 'memory.limit_in_bytes';
  const memoryLimits = folders.memory.map((folder) => Number(readOptional(`${folder}/${limitFile}`)));
  const tightest = (limits: number[]): number => Math.min(...limits.filter((limit) => limit > 0));
  return {
    cores: tightest([machine.cores, ...quotas, ...cpuCounts]),
    memoryBytes: tightest([machine.memoryBytes, ...memoryLimits]),
  };
}

/** Process ids in the group and the groups below it. */
export function cgroupPids(cgroup: Cgroup): number[] {
  const below = (folder: string): number[] => {
    const listed = readOptional(`${folder}/cgroup.procs`);
    // A child group can vanish between being listed and being read.
    if (listed === undefined) return [];
    const children = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory());
    const own = listed.split('\n').filter(Boolean).map(Number);
    return [...own, ...children.flatMap((child) => below(`${folder}/${child.name}`))];
  };
  return below(cgroup.folders.cpuacct[0]);
}

/** A cgroup accounts for user and system time only; iowait, interrupts, steal and cores are the machine's. */
export function cgroupCpuCollector({ version, folders }: Cgroup, currentCores: () => number): Collector {
  const readUsage = keepOpen(`${folders.cpuacct[0]}/${version === 2 ? 'cpu.stat' : 'cpuacct.stat'}`);
  const [suffix, unitsPerSec] = version === 2 ? ['_usec', 1e6] : ['', 100];
  const nextPass = createCounters();
  return {
    name: 'cgroup cpu',
    read(nowMs) {
      const pass = nextPass(nowMs);
      const usage = readUsage();
      const periods = version === 2 ? usage : (readOptional(`${folders.cpu[0]}/cpu.stat`) ?? '');
      const share = (name: string): number =>
        (pass.perSec(name, field(usage, name + suffix)) ?? NaN) / unitsPerSec / currentCores();
      const rise = (name: string): number => pass.rise(name, field(periods, name)) ?? NaN;
      const [user, sys, throttled] = [
        share('user'),
        share('system'),
        rise('nr_throttled') / rise('nr_periods'),
      ];
      // A sample can straddle quota periods, and so see a little more than the quota.
      const scale = Math.max(1, user + sys);
      if (Number.isNaN(scale)) return {};
      return {
        cpu: {
          user: rounded(user / scale, 3),
          sys: rounded(sys / scale, 3),
          throttled: Number.isFinite(throttled) ? rounded(Math.min(1, throttled), 3) : undefined,
        },
      };
    },
  };
}

export function cgroupMemoryCollector(
  { version, folders }: Cgroup,
  currentLimitBytes: () => number,
): Collector {
  const folder = folders.memory[0];
  const readCharged = keepOpen(`${folder}/${version === 2 ? 'memory.current' : 'memory.usage_in_bytes'}`);
  const readStat = keepOpen(`${folder}/memory.stat`);
  return {
    name: 'cgroup memory',
    read() {
      const stat = readStat();
      // The charge includes page cache, of which the inactive part is given up before anything is killed.
      const reclaimable = field(stat, version === 2 ? 'inactive_file' : 'total_inactive_file') ?? 0;
      const usedBytes = Math.max(0, Number.parseInt(readCharged()) - reclaimable);
      if (Number.isNaN(usedBytes)) return {};
      const swap = Number(
        version === 2 ? readOptional(`${folder}/memory.swap.current`) : field(stat, 'total_swap'),
      );
      const availableBytes = Math.max(0, currentLimitBytes() - usedBytes);
      return { memory: { usedBytes, availableBytes, swapUsedBytes: swap >= 0 ? swap : undefined } };
    },
  };
}
