import { expect, test } from 'vitest';
import { narrowOffset, offsetMs } from './clock-offset';

const quick = { lowMs: 4998, highMs: 5002, atMs: 0 };

test('a congested link does not spoil what a quick exchange showed', () => {
  expect(offsetMs(narrowOffset(quick, { lowMs: 4990, highMs: 9000, atMs: 30_000 }))).toBe(5000);
});

test('a step is followed at once', () => {
  expect(offsetMs(narrowOffset(quick, { lowMs: -60_010, highMs: -59_990, atMs: 1000 }))).toBe(-60_000);
});
