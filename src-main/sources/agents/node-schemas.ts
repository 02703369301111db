import { z } from 'zod';
import {
  KERNEL_RATES,
  MOST_CORES,
  type CoreReading,
  type Inventory,
  type Reading,
} from '../../model/nodes/node';

/** Checks on node data, whether an agent sends it or a recording holds it. */

export const text = z.string().max(500);
export const name = z
  .string()
  .min(1)
  .max(255)
  .regex(/^\P{Cc}*$/u, 'must hold no control characters');
export const amount = z.number().min(0);
const share = amount.max(1);
export const time = amount.max(2 ** 48);
const optionalAmounts = <Key extends string>(...keys: Key[]): Record<Key, z.ZodOptional<z.ZodNumber>> =>
  Object.fromEntries(keys.map((key) => [key, amount.optional()])) as Record<Key, z.ZodOptional<z.ZodNumber>>;

export const inventory: z.ZodType<Inventory> = z.object({
  host: name,
  names: z.array(name),
  addresses: z.array(name),
  scope: z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('host') }),
    z.object({ kind: z.literal('cpuset'), cpus: z.array(amount) }),
    z.object({ kind: z.literal('cgroup'), path: z.string(), version: z.literal([1, 2]) }),
  ]),
  cores: z.number().positive(),
  memoryBytes: z.number().positive(),
  links: z.array(
    z.object({ name, bitsPerSec: z.number().positive().optional(), speedOverridden: z.boolean().optional() }),
  ),
  disks: z.array(z.object({ name: text, sizeBytes: amount.optional(), rotational: z.boolean().optional() })),
  platform: text,
  kernel: text,
  distribution: text.optional(),
  cpuModel: text.optional(),
  bootId: text.optional(),
  thp: z.object({ enabled: text, defrag: text }).optional(),
  source: z.literal('prometheus').optional(),
});

/** Cores are most of a sample, and a schema for each takes longer than all else that the hub does with it. */
function isCore(core: unknown): boolean {
  const fits = (part: unknown, place: number): boolean =>
    typeof part === 'number'
      ? part >= 0 && (place === 0 ? Number.isInteger(part) && part < 2 ** 16 : part <= 100)
      : part === null && place > 2;
  return Array.isArray(core) && core.length === 6 && core.every(fits);
}

export const SECTIONS: { [Section in keyof Required<Reading>]: z.ZodType<Reading[Section]> } = {
  cpu: z.object({
    user: share,
    sys: share,
    iowait: share.optional(),
    irq: share.optional(),
    steal: share.optional(),
    throttled: share.optional(),
  }),
  cores: z.custom<CoreReading[]>(
    (cores) => Array.isArray(cores) && cores.length <= MOST_CORES && cores.every(isCore),
    'expected for each core an id and five percentages',
  ),
  memory: z.object({
    usedBytes: amount,
    availableBytes: amount,
    ...optionalAmounts('swapUsedBytes', 'swapTotalBytes'),
  }),
  links: z.array(
    z.object({
      name,
      ...optionalAmounts('rxBytesPerSec', 'txBytesPerSec', 'rxDropsPerSec', 'txDropsPerSec'),
    }),
  ),
  tcp: z.object(optionalAmounts('retransmitsPerSec', 'segmentsOutPerSec')),
  disks: z.array(
    z.object({
      name: text,
      ...optionalAmounts(
        'readBytesPerSec',
        'writeBytesPerSec',
        'readsPerSec',
        'writesPerSec',
        'latencyMs',
        'queueDepth',
      ),
    }),
  ),
  kernel: z.object(optionalAmounts(...KERNEL_RATES)),
  processes: z.array(
    z.object({
      pid: z.int().min(0),
      name: text,
      role: z.enum(['executor', 'driver', 'other']),
      appId: text.optional(),
      executorId: text.optional(),
      rssBytes: amount,
      ...optionalAmounts('cpuCores', 'sysCores', 'ioCallsPerSec'),
    }),
  ),
};
