import { expect, test } from 'vitest';
import { isPromising, weigh } from './noise';

test('the interval is the pooled t interval of the logarithms', () => {
  // Logarithms of -0.1, 0 and 0.1 about each middle: a spread of 0.1, and a margin of 2.776 × 0.1 × √(2/3).
  const around = (ms: number) => [-0.1, 0, 0.1].map((log) => ms * Math.exp(log));
  const { verdict, ratio, interval } = weigh(around(100_000), around(50_000));
  expect([verdict, ratio]).toEqual(['faster', expect.closeTo(0.5, 6)]);
  expect(interval).toEqual({ low: expect.closeTo(0.3986, 3), high: expect.closeTo(0.6272, 3) });
});

test.each([
  [[100], [80], 'inconclusive'],
  [[100], [70], 'faster'],
  [[100], [140], 'slower'],
  [[1], [0.5], 'inconclusive'],
  [[100, 101, 102], [101, 100, 103], 'no-change'],
  [[100, 101, 102], [90, 91, 92], 'faster'],
  [[100, 100], [98, 98], 'no-change'],
  [[80, 100, 120], [70, 90, 110], 'inconclusive'],
  [[100, 101, 102], [120], 'slower'],
])('%j s against %j s is %s', (before, after, verdict) => {
  const ms = (seconds: number[]) => seconds.map((one) => one * 1000);
  expect(weigh(ms(before), ms(after)).verdict).toBe(verdict);
});

function noisyRuns(count: number, spread: number) {
  let seed = count;
  const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  return (ms = 60_000) => Array.from({ length: count }, () => ms * Math.exp(spread * normal()));
}

test('a second round for a promising change keeps most real gains in much noise, and under 1 in 20 false ones', () => {
  const runs = noisyRuns(3, 0.13);
  const keptShare = (ms: number, looks: number) =>
    Array.from({ length: 10_000 }, () => {
      const [before, after] = [runs(), runs(ms)];
      const first = weigh(before, after);
      return looks > 1 && isPromising(first) ? weigh([...before, ...runs()], [...after, ...runs(ms)]) : first;
    }).filter(({ verdict }) => verdict === 'faster').length / 10_000;
  expect(keptShare(45_000, 1)).toBeLessThan(0.55);
  expect(keptShare(45_000, 2)).toBeGreaterThan(0.8);
  expect(keptShare(60_000, 2)).toBeLessThan(0.05);
});

test.each([2, 3, 8])(
  'with %i runs a side of one noisy job, under 1 comparison in 20 claims a change',
  (count) => {
    const runs = noisyRuns(count, 0.08);
    const claims = Array.from({ length: 20_000 }, () => weigh(runs(), runs()).verdict).filter((one) =>
      /faster|slower/.test(one),
    );
    expect(claims.length).toBeLessThan(1000);
    expect(claims.length).toBeGreaterThan(100);
  },
);
