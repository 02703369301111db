import { packReading, unpackReading } from '../src-main/model/nodes/packed-reading';
import { ValueReader, ValueWriter } from '../src-main/model/nodes/packed-values';
import { MOST_PACKED_SAMPLES, type Samples, type WireSample } from './protocol';

/** A `samples` message as a binary frame. */

const SAMPLES_FRAME = 1;
const writer = new ValueWriter();

export function packSample(sample: WireSample): Uint8Array {
  writer.varint(sample.seq);
  writer.varint(sample.atMonoMs);
  writer.varint(sample.intervalMs);
  const reading = packReading(sample);
  writer.varint(reading.length);
  writer.raw(reading);
  return writer.take();
}

export function packSamples(
  { clock, health, quiet }: Omit<Samples, 'type' | 'samples'>,
  samples: readonly Uint8Array[],
): Uint8Array {
  writer.varint(SAMPLES_FRAME);
  writer.block(() => {
    writer.value(clock.hubMs);
    writer.value(clock.receivedMonoMs);
    writer.value(clock.sentMonoMs);
    writer.value(clock.wallMs);
    writer.varint(quiet ? 1 : 0);
    writer.varint(health.droppedSamples);
    writer.varint(health.failures.length);
    for (const failure of health.failures) writer.value(failure);
  });
  writer.varint(samples.length);
  for (const sample of samples) writer.raw(sample);
  return writer.take();
}

/** What the frame's JSON would parse to, and as unchecked, with each reading's bytes as `packed`. Throws a RangeError if it is damaged. */
export function unpackSamples(frame: Uint8Array): unknown {
  const reader = new ValueReader(frame);
  if (reader.varint() !== SAMPLES_FRAME) throw new RangeError('it is of no known kind');
  const head = reader.block();
  return {
    type: 'samples',
    clock: {
      hubMs: head.value(),
      receivedMonoMs: head.value(),
      sentMonoMs: head.value(),
      wallMs: head.value(),
    },
    quiet: head.varint() === 1,
    health: {
      droppedSamples: head.varint(),
      failures: Array.from({ length: head.count(head.left()) }, () => head.value()),
    },
    samples: Array.from({ length: reader.count(MOST_PACKED_SAMPLES) }, () => {
      const when = { seq: reader.varint(), atMonoMs: reader.varint(), intervalMs: reader.varint() };
      const block = reader.block();
      const packed = block.rest();
      return Object.assign(unpackReading(block), when, { packed });
    }),
  };
}
