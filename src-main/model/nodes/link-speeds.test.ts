import { expect, test } from 'vitest';
import { parseLinkSpeed, withSpeeds } from './link-speeds';

test.each([
  ['10Gbit', { bitsPerSec: 1e10 }],
  ['eth0=2.5 Gbps', { name: 'eth0', bitsPerSec: 2.5e9 }],
  ['100m', { bitsPerSec: 1e8 }],
  ['40 Mbit/s', { bitsPerSec: 4e7 }],
])('%s', (text, speed) => expect(parseLinkSpeed(text)).toEqual(speed));

test.each(['1000', '125MB/s', '1GB', '0G', 'fast'])('%s is refused', (text) =>
  expect(() => parseLinkSpeed(text)).toThrow('give bits a second'),
);

test("a link's own speed outranks the one for all", () => {
  const links = withSpeeds(
    [{ name: 'a' }, { name: 'b', bitsPerSec: 5 }],
    [{ bitsPerSec: 1 }, { name: 'b', bitsPerSec: 2 }],
  );
  expect(links.map(({ bitsPerSec }) => bitsPerSec)).toEqual([1, 2]);
});
