import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packReading, unpackReading } from './packed-reading';
import { ValueReader, ValueWriter } from './packed-values';

const unpack = (bytes: Uint8Array, ...without) => unpackReading(new ValueReader(bytes), without);
const amount = fc.oneof(
  fc.nat(),
  fc.maxSafeNat(),
  fc.nat().map((n) => n * 1024),
  fc.nat().map((n) => n / 1000),
  fc.double({ min: Number.MIN_VALUE, noNaN: true }),
);
const text = fc.oneof(fc.constantFrom('java', '', '\ud800'), fc.string({ unit: 'binary', maxLength: 200 }));
const percent = fc.nat(100);
const some = (fields: object) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const reading = some({
  cpu: some({ user: amount, throttled: amount }),
  cores: fc.array(
    fc.tuple(fc.nat(65_535), percent, percent, fc.option(percent), fc.option(percent), fc.constant(null)),
    { maxLength: 300 },
  ),
  links: fc.array(some({ name: text, rxBytesPerSec: amount })),
  processes: fc.array(some({ pid: amount, name: text, appId: text, rssBytes: amount })),
});

test('any reading comes back as it was', () => {
  fc.assert(
    fc.property(reading, (given) => void expect(unpack(packReading(given))).toEqual(given)),
    { seed: 1, numRuns: 500 },
  );
});

test('these bytes are in databases and must mean the same for ever', () => {
  const known = {
    cpu: { user: 0.5, sys: 0.025 },
    cores: [
      [0, 90, 5, 0, null, 0],
      [1, 10, 0, 0, null, 0],
    ],
    memory: { usedBytes: 2 ** 30, availableBytes: 7 },
    processes: [{ pid: 9, name: 'java', role: 'driver', appId: 'java', rssBytes: 1 / 3 }],
  };
  const hex =
    '00090106d10f650303030301100202002c07500004030504000200040002090104828080021c0303071d0109242b6a6176613b6472697665720f030303073fd555555555555503';
  expect(Buffer.from(packReading(known)).toString('hex')).toBe(hex);
  expect(unpack(Buffer.from(hex, 'hex'))).toEqual(known);
  expect(Object.keys(unpack(Buffer.from(hex, 'hex'), 'cores', 'processes'))).toEqual(['cpu', 'memory']);
});

test("a later release's sections and fields are passed over", () => {
  const writer = new ValueWriter();
  writer.varint(99);
  writer.block(() => writer.value('a GPU'));
  writer.varint(4);
  writer.block(() => {
    [1, 3].forEach((count) => writer.varint(count));
    [5, 6, 'more'].forEach((value) => writer.value(value));
  });
  expect(unpack(writer.take())).toEqual({ tcp: { retransmitsPerSec: 5, segmentsOutPerSec: 6 } });
});

test('damaged bytes give a RangeError or a reading, and nothing else', () => {
  fc.assert(
    fc.property(reading, fc.nat(), fc.nat(255), (given, place, byte) => {
      const bytes = packReading(given);
      bytes[place % bytes.length] = byte;
      try {
        unpack(bytes.subarray(0, bytes.length - (place % 2)));
      } catch (error) {
        expect(error).toBeInstanceOf(RangeError);
      }
    }),
    { seed: 1, numRuns: 1000 },
  );
});
