import { expect, test } from 'vitest';
import type { Severity } from '../../src-main/model/diagnosis/finding';
import { scoreboard } from './scoreboard';
import { isExpected, score, totalsOf, type Found, type Measurement, type Trial } from './scoring';

const SKEW = 'cpu-imbalance:skew';

function found(id: string, severity: Severity = 'warning', saving: Found['saving'] = null): Found {
  return { id, severity, saving };
}

function measured(parts: Partial<Measurement> = {}): Measurement {
  return { findings: [], sightings: [], tookMs: 10_000, ...parts };
}

/** It is seen 6 s after its onset, and its twin gains 10 s, against a prediction of 9 s. */
function fault(run: Partial<Measurement> = {}, twin: Partial<Measurement> = {}): Trial {
  return {
    name: 'hot key',
    expected: SKEW,
    hasTwin: true,
    run: measured({
      findings: [found(SKEW, 'warning', { lowMs: 6000, expectedMs: 9000, highMs: 12_000 })],
      sightings: [{ id: SKEW, severity: 'warning', timeMs: 7000 }],
      onsetMs: 1000,
      tookMs: 20_000,
      ...run,
    }),
    twin: measured(twin),
  };
}

const totals = (...trials: Trial[]) => totalsOf(trials.map(score));

test.each([
  [SKEW, SKEW, true],
  [SKEW, 'cpu-imbalance', true],
  [SKEW, 'cpu', false],
  [SKEW, 'cpu-imbalance:locality-wait', false],
  [SKEW, undefined, false],
])('%s answers to %s: %s', (id, expected, answer) => {
  expect(isExpected(id, expected)).toBe(answer);
});

test('a fault that is found is a row with its delay and error, and meets every target', () => {
  const board = scoreboard([fault()]);
  expect(board).toContain(
    `| hot key | ${SKEW} (warning) | hit | none | 6.0 s | 9.0 s (6.0 s to 12.0 s) | 10.0 s of 20.0 s | 10% | none | none |`,
  );
  expect(board.match(/\| met \|/g)).toHaveLength(4);
});

test('the planted cause in second place is a miss, though its prediction counts', () => {
  const findings = [
    found('sys-time:swap'),
    found(SKEW, 'warning', { lowMs: 0, expectedMs: 5000, highMs: 10_000 }),
  ];
  expect(score(fault({ findings }))).toMatchObject({
    hit: false,
    otherWarnings: ['sys-time:swap'],
    savingError: 0.5,
  });
});

test.each([
  ['never', [], 0],
  ['before the onset', [500], 0],
  ['at the limit', [11_000], 1],
  ['past it', [11_001], 0],
  ['in time, and again later', [2000, 30_000], 1],
])('a finding seen %s', (_when, times, seenInTime) => {
  const sightings = times.map((timeMs) => ({ ...found(SKEW), timeMs }));
  expect(totals(fault({ sightings }))).toMatchObject({ seenInTime });
});

test('no prediction, or a twin that is no faster, is an error of 100%', () => {
  expect(score(fault({ findings: [] })).savingError).toBe(1);
  expect(score(fault({ findings: [found(SKEW)] })).savingError).toBe(1);
  expect(score(fault({}, { tookMs: 21_000 })).savingError).toBe(1);
  expect(totals(fault(), fault({ findings: [] })).medianSavingError).toBeCloseTo(0.55);
});

test("any warning on a healthy run is false, but in a twin only one from the fixed fault's rule", () => {
  const findings = [found('cpu-imbalance:slow-tasks'), found('sys-time:swap'), found('settings:x', 'info')];
  const run = measured({ findings, sightings: findings.map((each) => ({ ...each, timeMs: 0 })) });
  expect(totals({ name: 'healthy', hasTwin: false, run })).toMatchObject({
    faults: 0,
    falseWarnings: 2,
    cleanLiveWarnings: 2,
  });
  expect(totals(fault({}, run))).toMatchObject({ falseWarnings: 1, cleanLiveWarnings: 2 });
});

test('a scenario that failed is one row, and misses every target', () => {
  const board = scoreboard([{ name: 'hot key', expected: SKEW, hasTwin: true, failure: 'a | b\ntrace' }]);
  expect(board).toContain('| hot key |  | failed: a / b |');
  expect(board.match(/\| missed \|/g)).toHaveLength(4);
});

test('a target that no chosen scenario bears on is not called met', () => {
  const board = scoreboard([{ name: 'healthy', hasTwin: false, run: measured() }]);
  expect(board.match(/\| not tried \|/g)).toHaveLength(3);
});
