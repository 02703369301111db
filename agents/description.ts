import { setTimeout as sleep } from 'node:timers/promises';
import type { Inventory } from '../src-main/model/nodes/node';

/** Looking up the full name waits on DNS, which must not keep the agent from starting. */
export const PATIENCE_MS = 10_000;

export interface Description extends Pick<Inventory, 'distribution' | 'cpuModel'> {
  fullName?: string;
}

async function ifPrompt<Answer>(ask: () => Promise<Answer>): Promise<Answer | undefined> {
  return Promise.race([ask().catch(() => undefined), sleep(PATIENCE_MS, undefined, { ref: false })]);
}

/** The part of the inventory that cannot change while the agent runs. */
export async function describeMachine(): Promise<Description> {
  const [system, cpu] = await Promise.all([
    ifPrompt(async () => (await import('systeminformation/os-info')).osInfo()),
    ifPrompt(async () => (await import('systeminformation/cpu')).cpu()),
  ]);
  return {
    fullName: system?.fqdn || undefined,
    distribution: system && `${system.distro} ${system.release}`.trim(),
    cpuModel: cpu && `${cpu.manufacturer} ${cpu.brand}`.trim(),
  };
}

/** Links and disks of a system without sysfs. */
export async function describeDevices(
  chosenLinks?: readonly string[],
): Promise<Pick<Inventory, 'links' | 'disks'>> {
  const si = await import('systeminformation');
  const [interfaces, disks] = await Promise.all([ifPrompt(si.networkInterfaces), ifPrompt(si.diskLayout)]);
  const links = [interfaces ?? []]
    .flat()
    .filter((link) =>
      chosenLinks
        ? chosenLinks.includes(link.iface)
        : !link.internal && !link.virtual && link.operstate === 'up',
    );
  return {
    links: links.map(({ iface, speed }) => ({
      name: iface,
      bitsPerSec: speed && speed > 0 ? speed * 1e6 : undefined,
    })),
    disks: (disks ?? []).map(({ device, size }) => ({ name: device, sizeBytes: size || undefined })),
  };
}
