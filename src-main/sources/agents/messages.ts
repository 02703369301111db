import { z } from 'zod';
import { unpackSamples } from '../../../agents/packed-samples';
import { PROTOCOL_VERSION, type AgentMessage, type WireSample } from '../../../agents/protocol';
import { InputError, messageOf } from '../../model/base/errors';
import { firstIssue } from '../../model/base/schema-issue';
import type { Packed } from '../../model/nodes/node';
import { amount, inventory, name, SECTIONS, text, time } from './node-schemas';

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
    quiet: z.boolean().optional(),
    samples: z
      .array(z.looseObject({ seq: z.int().positive(), atMonoMs: time, intervalMs: time.positive() }))
      .min(1),
  }),
]);

/** A reading's own bytes may hold sections that this hub does not know, so only modest ones are stored as they are. */
const MOST_KEPT_BYTES = 4096;
const SECTION_SCHEMAS = Object.entries(SECTIONS);

const otherProtocol = z.object({
  type: z.literal('hello'),
  protocol: z.number().refine((version) => version !== PROTOCOL_VERSION),
});

function decode(data: Buffer, isBinary: boolean): unknown {
  try {
    return isBinary ? unpackSamples(data) : JSON.parse(data.toString());
  } catch (error) {
    throw new InputError(
      isBinary ? `its binary message is damaged: ${messageOf(error)}.` : 'its message is not JSON.',
    );
  }
}

/**
 * Throws an InputError that says what is wrong with a message. A bad section of a sample, though, goes alone
 * and is listed among the agent's failures: refusing it would have the agent resend it for ever.
 */
export function parseAgentMessage(data: Buffer, isBinary: boolean): AgentMessage {
  const raw = decode(data, isBinary);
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
  const samples = parsed.data.samples.map((given) => {
    const { seq, atMonoMs, intervalMs, packed } = given;
    const isKept = packed instanceof Uint8Array && packed.length <= MOST_KEPT_BYTES;
    const sample: WireSample & Packed = { seq, atMonoMs, intervalMs, packed: isKept ? packed : undefined };
    for (const [section, schema] of SECTION_SCHEMAS) {
      if (given[section] === undefined) continue;
      const checked = schema.safeParse(given[section]);
      if (checked.success) Object.assign(sample, { [section]: checked.data });
      else {
        failures.add(`${section}: left out as malformed (${firstIssue(checked.error)})`);
        sample.packed = undefined;
      }
    }
    return sample;
  });
  return { ...parsed.data, samples, health: { ...parsed.data.health, failures: [...failures].slice(0, 50) } };
}
