import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createLevels } from './levels';

test('each point has the mean of what overlaps it, also of what reaches beyond the window', () => {
  const piece = fc.tuple(fc.integer({ min: 0, max: 3000 }), fc.nat(1500), fc.nat(9));
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const levels = createLevels({ fromMs: 1000, toMs: 2000, points: 10 }, 1);
      for (const [fromMs, ms, value] of pieces) levels.add(fromMs, fromMs + ms, [value]);
      const spans = levels.spans();
      for (let startMs = 1000; startMs < 2000; startMs += 100) {
        const overlap = ([fromMs, ms, value]: number[]) =>
          value * Math.max(0, Math.min(fromMs + ms, startMs + 100) - Math.max(fromMs, startMs));
        const [, , level] = spans.find(([fromMs, toMs]) => fromMs <= startMs && startMs < toMs)!;
        expect(level).toBeCloseTo(pieces.reduce((total, one) => total + overlap(one), 0) / 100, 1);
      }
    }),
  );
});
