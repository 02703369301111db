import { expect, test } from 'vitest';
import { flagOf, readInputs } from './plan-inputs';

test.each([
  ['16GB', 16_384],
  ['16 GiB', 16_384],
  ['16Gi', 16_384],
  ['1.5g', 1536],
  [' 512M ', 512],
  ['.5t', 524_288],
  ['512kb', 0.5],
  ['0', 0],
])('reads the size %s', (cache, mib) => expect(readInputs({ cache }, flagOf)).toEqual({ cache: mib }));

test.each(['16', '', 'g', '1,5g', '-1g', '16 gigs', '1e3m', '99999999p'])(
  'refuses the size "%s" by name',
  (userData) =>
    expect(() => readInputs({ userData }, flagOf)).toThrow(
      `--user-data needs a size with its unit, such as 512m, 1.5g or 16 GiB, not "${userData}".`,
    ),
);

test.each([
  { nodes: '0' },
  { cores: '2.5' },
  { manager: 'mesos' },
  { sparkVersion: '1.6' },
  { nodeGroups: '4x48' },
  { queueShare: '2' },
  { queueShare: '' },
])('refuses %o', (texts) => expect(() => readInputs(texts, flagOf)).toThrow(/^--[\w-]+ needs /));
