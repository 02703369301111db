import { expect, test } from 'vitest';
import { panned, ticks, within, zoomed } from './time-range';

const whole = { fromMs: 1000, toMs: 61_000 };

test('zooming keeps its anchor, and neither it nor panning leaves the run', () => {
  expect(zoomed(whole, 0.5, 21_000)).toEqual({ fromMs: 11_000, toMs: 41_000 });
  expect(within(whole, panned({ fromMs: 41_000, toMs: 51_000 }, 3))).toEqual({
    fromMs: 51_000,
    toMs: 61_000,
  });
  expect(within(whole, zoomed(whole, 2))).toBeUndefined();
});

test('ticks are round times since the start, at any scale', () => {
  const labels = (fromMs: number, toMs: number) => ticks({ fromMs, toMs }, 1000, 4).map(({ label }) => label);
  expect(labels(1000, 61_000)).toEqual(['0:00', '0:30', '1:00']);
  expect(labels(60_700, 61_300)).toEqual(['0:59.8', '1:00.0', '1:00.2']);
  expect(labels(1000, 9_000_000)).toEqual(['0:00', '1:00:00', '2:00:00']);
});
