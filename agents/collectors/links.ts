import { existsSync } from 'node:fs';
import type { Inventory } from '../../src-main/model/nodes/node';
import type { Roots } from './collector';
import { listOptional, readOptional } from './kernel-files';

const ARPHRD_LOOPBACK = '772';

/** Each link's counters, in the order of the file's header: eight received, then eight sent. */
export function parseNetDev(text: string): Map<string, number[]> {
  const links = new Map<string, number[]>();
  for (const [, name = '', counters = ''] of text.matchAll(/^\s*([^\s:]+):(.*)$/gm)) {
    links.set(name, counters.trim().split(/\s+/).map(Number));
  }
  return links;
}

/**
 * One layer of links, so that no byte counts twice: the hardware where there is any, else the lowest
 * virtual layer, which in a container is its veth. `chosen` replaces that choice.
 */
export function findLinks(roots: Roots, chosen?: readonly string[]): Inventory['links'] {
  const path = (name: string, file: string): string => `${roots.sys}/class/net/${name}/${file}`;
  const isHardware = (name: string): boolean => existsSync(path(name, 'device'));
  const all = [...parseNetDev(readOptional(`${roots.proc}/net/dev`) ?? '').keys()];
  const up = all.filter(
    (name) =>
      readOptional(path(name, 'type')) !== ARPHRD_LOOPBACK &&
      !/down$/.test(readOptional(path(name, 'operstate')) ?? ''),
  );
  // Hyper-V enslaves a virtual function to a synthetic adapter, whose counters include the function's.
  const hardware = up.filter((name) => isHardware(name) && !existsSync(path(name, 'master/device')));
  const isStacked = (name: string): boolean =>
    listOptional(path(name, '')).some((entry) => /^(lower_|bridge$|bonding$|tun_flags$)/.test(entry));
  const layer = hardware.length > 0 ? hardware : up.filter((name) => !isStacked(name));
  return (chosen ? all.filter((name) => chosen.includes(name)) : layer).map((name) => {
    // A veth claims 10000 whatever it carries; virtio says -1, and ENA fails the read.
    const megabits = isHardware(name) ? Number(readOptional(path(name, 'speed'))) : NaN;
    return { name, bitsPerSec: megabits > 0 && megabits < 2 ** 31 ? megabits * 1e6 : undefined };
  });
}
