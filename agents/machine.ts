import { cpus, hostname, networkInterfaces, release, totalmem } from 'node:os';
import { codeOf, InputError } from '../src-main/model/base/errors';
import { withSpeeds, type LinkSpeed } from '../src-main/model/nodes/link-speeds';
import type { Inventory } from '../src-main/model/nodes/node';
import {
  cgroupCpuCollector,
  cgroupLimits,
  cgroupMemoryCollector,
  cgroupPids,
  findCgroup,
} from './collectors/cgroup';
import type { Collector, Roots } from './collectors/collector';
import { cpuCollector, parseCpuTicks } from './collectors/cpu';
import { diskCollector, findDisks } from './collectors/disk';
import { kernelCollector } from './collectors/kernel';
import { field, readOptional } from './collectors/kernel-files';
import { findLinks } from './collectors/links';
import { memoryCollector } from './collectors/memory';
import { linkCollector, tcpCollector } from './collectors/network';
import { portableCollectors } from './collectors/portable';
import { processCollector } from './collectors/processes';
import { describeDevices, describeMachine } from './description';
import { describeLinux } from './linux-description';

export interface MachineOptions {
  name?: string;
  aliases?: string[];
  cpus?: number[];
  cgroup?: string;
  links?: string[];
  linkSpeeds?: LinkSpeed[];
  roots?: Roots;
  platform?: string;
}

export interface Machine {
  collectors: Collector[];
  /** Looks again at what can change, and points the collectors at what it finds. */
  takeInventory(): Inventory;
}

type Hardware = Pick<Inventory, 'scope' | 'cores' | 'memoryBytes' | 'links' | 'disks' | 'bootId' | 'thp'>;

interface System {
  collectors: Collector[];
  survey(): Hardware;
}

function thpModes(roots: Roots): Inventory['thp'] {
  const [enabled, defrag] = ['enabled', 'defrag'].map(
    (file) => /\[(.+)]/.exec(readOptional(`${roots.sys}/kernel/mm/transparent_hugepage/${file}`) ?? '')?.[1],
  );
  return enabled && defrag ? { enabled, defrag } : undefined;
}

function linuxSystem({ roots = { proc: '/proc', sys: '/sys' }, ...options }: MachineOptions): System {
  const onlineCpus = (): number[] => [...parseCpuTicks(readOptional(`${roots.proc}/stat`) ?? '').keys()];
  if (onlineCpus().length === 0)
    throw new InputError(`${roots.proc}/stat lists no CPUs. Is procfs mounted there?`);
  const absent = options.cpus?.find((id) => !onlineCpus().includes(id));
  if (absent !== undefined)
    throw new InputError(`--cpus: CPU ${absent} is not online. These are: ${onlineCpus().join(',')}.`);
  const cgroup = options.cgroup === undefined ? undefined : findCgroup(roots, options.cgroup);

  function look(): Hardware {
    const size = {
      cores: options.cpus?.length ?? onlineCpus().length,
      memoryBytes: (field(readOptional(`${roots.proc}/meminfo`) ?? '', 'MemTotal') ?? 0) * 1024 || totalmem(),
    };
    const whole = {
      links: findLinks(roots, options.links),
      disks: findDisks(roots),
      bootId: readOptional(`${roots.proc}/sys/kernel/random/boot_id`),
      thp: thpModes(roots),
    };
    if (cgroup) {
      const { path, version } = cgroup;
      return { scope: { kind: 'cgroup', path, version }, ...cgroupLimits(cgroup, size), ...whole };
    }
    return {
      scope: options.cpus ? { kind: 'cpuset', cpus: options.cpus } : { kind: 'host' },
      ...size,
      ...whole,
    };
  }

  let hardware = look();
  const cores = (): number => hardware.cores;
  const scoped = cgroup
    ? [
        cgroupCpuCollector(cgroup, cores),
        cgroupMemoryCollector(cgroup, () => hardware.memoryBytes),
        processCollector(roots, { listPids: () => cgroupPids(cgroup), cores }),
      ]
    : [
        cpuCollector(roots, options.cpus),
        memoryCollector(roots),
        processCollector(roots, { cpus: options.cpus, cores }),
      ];
  return {
    collectors: [
      linkCollector(roots, () => hardware.links),
      tcpCollector(roots),
      diskCollector(roots, () => hardware.disks),
      kernelCollector(roots),
      ...scoped,
    ],
    survey: () => (hardware = look()),
  };
}

async function portableSystem(options: MachineOptions): Promise<System> {
  if (options.cpus || options.cgroup)
    throw new InputError('--cpus and --cgroup need Linux. Leave them out here.');
  const devices = await describeDevices(options.links).catch((error: unknown) => {
    if (!codeOf(error)?.endsWith('MODULE_NOT_FOUND')) throw error;
    throw new InputError(
      'On this system the agent needs the library systeminformation. Install Stokehold with npm, in place of copying this file.',
    );
  });
  const hardware: Hardware = {
    scope: { kind: 'host' },
    cores: cpus().length,
    memoryBytes: totalmem(),
    ...devices,
  };
  return {
    collectors: await portableCollectors(hardware.cores, () => hardware.links),
    survey: () => hardware,
  };
}

function checkLinkNames(options: MachineOptions, links: Inventory['links']): void {
  const watched = links.map((link) => link.name);
  const missing = options.links?.find((name) => !watched.includes(name));
  if (missing) throw new InputError(`--links: this machine has no link named ${missing}.`);
  const unwatched = options.linkSpeeds?.find(({ name }) => name !== undefined && !watched.includes(name));
  if (unwatched) {
    throw new InputError(
      `--link-speed: ${unwatched.name ?? ''} is not among the watched links (${watched.join(', ') || 'none'}). ` +
        'Name one of those, or choose the links with --links.',
    );
  }
}

export async function openMachine(options: MachineOptions): Promise<Machine> {
  const platform = options.platform ?? process.platform;
  const system = platform === 'linux' ? linuxSystem(options) : await portableSystem(options);
  checkLinkNames(options, system.survey().links);
  const { fullName, ...description } = await (platform === 'linux' ? describeLinux() : describeMachine());
  const host = options.name ?? hostname();
  return {
    collectors: system.collectors,
    takeInventory() {
      const hardware = system.survey();
      const addresses = Object.values(networkInterfaces()).flatMap((assigned) => assigned ?? []);
      return {
        host,
        names: [...new Set([host, hostname(), fullName ?? host, ...(options.aliases ?? [])])],
        addresses: addresses.filter((address) => !address.internal).map(({ address }) => address),
        platform,
        kernel: release(),
        ...description,
        ...hardware,
        links: withSpeeds(hardware.links, options.linkSpeeds ?? []),
      };
    },
  };
}
