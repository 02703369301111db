import { z } from 'zod';
import { PROTOCOL_VERSION, type AgentMessage, type WireSample } from '../../../agents/protocol';
import { InputError } from '../../model/errors';
import { KERNEL_RATES, type Inventory, type Reading } from '../../model/node';
import { firstIssue } from '../../model/schema-issue';

const text = z.string().max(500);
const name = z
  .string()
  .min(1)
  .max(255)
  .regex(/^\P{Cc}*$/u, 'must hold no control characters');
const amount = z.number().min(0);
const share = amount.max(1);
const percent = amount.max(100);
const time = amount.max(2 ** 48);
const optionalAmounts = <Key extends string>(...keys: Key[]): Record<Key, z.ZodOptional<z.ZodNumber>> =>
  Object.fromEntries(keys.map((key) => [key, amount.optional()])) as Record<Key, z.ZodOptional<z.ZodNumber>>;

const inventory: z.ZodType<Inventory> = z.object({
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
});

const SECTIONS: { [Section in keyof Required<Reading>]: z.ZodType<Reading[Section]> } = {
  cpu: z.object({
    user: share,
    sys: share,
    iowait: share.optional(),
    irq: share.optional(),
    steal: share.optional(),
    throttled: share.optional(),
  }),
  cores: z.array(
    z.tuple([amount, percent, percent, percent.nullable(), percent.nullable(), percent.nullable()]),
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

const message = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('hello'),
    protocol: z.number(),
    agentVersion: text,
    sessionId: name,
    inventory,
  }),
  z.object({ type: z.literal('inventory'), inventory }),
  z.object({
    type: z.literal('samples'),
    clock: z.object({ hubMs: time, receivedMonoMs: time, sentMonoMs: time, wallMs: z.number() }),
    health: z.object({ droppedSamples: amount, failures: z.array(text).max(50) }),
    samples: z
      .array(z.looseObject({ seq: z.int().positive(), atMonoMs: time, intervalMs: time.positive() }))
      .min(1),
  }),
]);

const otherProtocol = z.object({
  type: z.literal('hello'),
  protocol: z.number().refine((version) => version !== PROTOCOL_VERSION),
});

function parseJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    throw new InputError('its message is not JSON.');
  }
}

/**
 * Throws an InputError that says what is wrong with a message. A bad section of a sample, though, goes alone
 * and is listed among the agent's failures: refusing it would have the agent resend it for ever.
 */
export function parseAgentMessage(json: string): AgentMessage {
  const raw = parseJson(json);
  const parsed = message.safeParse(raw);
  if (!parsed.success || parsed.data.type === 'hello') {
    const other = otherProtocol.safeParse(raw).data?.protocol;
    if (other !== undefined) {
      throw new InputError(
        `it speaks protocol ${other}, and this hub speaks ${PROTOCOL_VERSION}. Upgrade the older of the two.`,
      );
    }
  }
  if (!parsed.success) throw new InputError(`its message is malformed (${firstIssue(parsed.error)}).`);
  if (parsed.data.type !== 'samples') return parsed.data;

  const failures = new Set(parsed.data.health.failures);
  const samples = parsed.data.samples.map(({ seq, atMonoMs, intervalMs, ...sections }) => {
    const sample: WireSample = { seq, atMonoMs, intervalMs };
    for (const [section, schema] of Object.entries(SECTIONS)) {
      if (sections[section] === undefined) continue;
      const checked = schema.safeParse(sections[section]);
      if (checked.success) Object.assign(sample, { [section]: checked.data });
      else failures.add(`${section}: left out as malformed (${firstIssue(checked.error)})`);
    }
    return sample;
  });
  return { ...parsed.data, samples, health: { ...parsed.data.health, failures: [...failures].slice(0, 50) } };
}
