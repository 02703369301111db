import { InputError } from '../base/errors';
import type { Inventory } from './node';

/** A speed for one link, or for all when `name` is absent. */
export interface LinkSpeed {
  name?: string;
  bitsPerSec: number;
}

/** Reads `10Gbit`, `eth0=2.5 Gbps` or `bond0=100M`. Bytes and bare numbers are refused as ambiguous. */
export function parseLinkSpeed(text: string): LinkSpeed {
  const [, name, number, prefix = '', unit] =
    /^(?:(.+)=)?\s*(\d+(?:\.\d+)?)\s*([kmgt])(bit(?:\/s)?|bps|b\/s)?$/i.exec(text.trim()) ?? [];
  if (!(Number(number) > 0) || unit === 'Bps' || unit === 'B/s') {
    throw new InputError(
      `Link speed ${text}: give bits a second with a unit, such as 10Gbit or eth0=500Mbit.`,
    );
  }
  return { name, bitsPerSec: Number(number) * 1000 ** ('kmgt'.indexOf(prefix.toLowerCase()) + 1) };
}

export function withSpeeds(links: Inventory['links'], speeds: readonly LinkSpeed[]): Inventory['links'] {
  return links.map((link) => {
    const speed =
      speeds.find(({ name }) => name === link.name) ?? speeds.find(({ name }) => name === undefined);
    return speed ? { name: link.name, bitsPerSec: speed.bitsPerSec, speedOverridden: true } : link;
  });
}
