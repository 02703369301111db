import { mean } from '../../src-main/model/base/statistics';
import { expectedSavingMs, type Finding } from '../../src-main/model/diagnosis/finding';

export const TARGETS = { hitShare: 0.9, liveWithinMs: 10_000, medianSavingError: 0.2 };

export type Found = Pick<Finding, 'id' | 'severity' | 'saving'>;

/** The first time that a finding was shown at one severity while its application ran. */
export interface Sighting extends Pick<Finding, 'id' | 'severity'> {
  timeMs: number;
}

export interface Measurement {
  /** Of the finished run, best first. */
  findings: Found[];
  sightings: Sighting[];
  tookMs: number;
  onsetMs?: number;
}

/** What became of a scenario. After a failure it lacks the run or the twin. */
export interface Trial {
  name: string;
  expected?: string;
  hasTwin: boolean;
  run?: Measurement;
  twin?: Measurement;
  failure?: string;
}

export interface Score extends Trial {
  hit: boolean;
  /** Warnings other than the expected finding. */
  otherWarnings: string[];
  /** From the onset to the first live sight of the expected finding. */
  liveAfterMs?: number;
  predicted?: Found['saving'];
  measuredMs?: number;
  /** As a share of the measured saving. Present for every fault that has a twin. */
  savingError?: number;
  twinWarnings: string[];
  /** Warnings on a healthy run, or from the fixed fault's rule in a twin. */
  falseWarnings: string[];
  /** Any warning that was shown while a healthy run or a twin ran. */
  cleanLiveWarnings: string[];
}

export interface Totals {
  faults: number;
  hits: number;
  seenInTime: number;
  cleanRuns: number;
  /** Healthy runs and twins that gave no result, and so cannot count as silent. */
  failedCleanRuns: number;
  falseWarnings: number;
  cleanLiveWarnings: number;
  twins: number;
  medianSavingError?: number;
}

/** `expected` is `rule:cause`, or a bare rule for any of its causes. */
export function isExpected(id: string, expected: string | undefined): boolean {
  return expected !== undefined && (id === expected || id.startsWith(`${expected}:`));
}

export function warningsIn(findings: Pick<Finding, 'id' | 'severity'>[] = []): string[] {
  return [...new Set(findings.filter(({ severity }) => severity !== 'info').map(({ id }) => id))];
}

/** With no prediction, or no gain to hold it against, the error is total. */
function savingError(predicted: Found['saving'] | undefined, measuredMs = 0): number {
  return predicted && measuredMs > 0 ? Math.abs(expectedSavingMs(predicted) - measuredMs) / measuredMs : 1;
}

export function score(trial: Trial): Score {
  const { expected, hasTwin, run, twin } = trial;
  const planted = ({ id }: { id: string }): boolean => isExpected(id, expected);
  const top = run?.findings[0];
  const seenMs = run?.sightings.find(planted)?.timeMs;
  const predicted = run?.findings.find(planted)?.saving;
  const measuredMs = run && twin && run.tookMs - twin.tookMs;
  const otherWarnings = warningsIn(run?.findings.filter((finding) => !planted(finding)));
  const twinWarnings = warningsIn(twin?.findings);
  return {
    ...trial,
    hit: top !== undefined && planted(top),
    otherWarnings,
    liveAfterMs: seenMs === undefined || run?.onsetMs === undefined ? undefined : seenMs - run.onsetMs,
    predicted,
    measuredMs,
    savingError: hasTwin ? savingError(predicted, measuredMs) : undefined,
    twinWarnings,
    falseWarnings: expected
      ? twinWarnings.filter((id) => isExpected(id, expected.split(':')[0]))
      : otherWarnings,
    cleanLiveWarnings: warningsIn((expected ? twin : run)?.sightings),
  };
}

/** A finding that was shown before its fault began was not a response to it. */
function seenInTime({ liveAfterMs = Infinity }: Score): boolean {
  return liveAfterMs >= 0 && liveAfterMs <= TARGETS.liveWithinMs;
}

/** Of an even number of values, the mean of the middle two: the lower alone would flatter the score. */
function median(values: number[]): number {
  const middle = (values.length - 1) / 2;
  return mean([...values].sort((a, b) => a - b).slice(Math.floor(middle), Math.ceil(middle) + 1));
}

export function totalsOf(scores: Score[]): Totals {
  const faults = scores.filter(({ expected }) => expected);
  const clean = scores.filter(({ expected, hasTwin }) => !expected || hasTwin);
  const errors = scores.flatMap((each) => each.savingError ?? []);
  return {
    faults: faults.length,
    hits: faults.filter(({ hit }) => hit).length,
    seenInTime: faults.filter(seenInTime).length,
    cleanRuns: clean.length,
    failedCleanRuns: clean.filter(({ expected, run, twin }) => !(expected ? twin : run)).length,
    falseWarnings: scores.flatMap((each) => each.falseWarnings).length,
    cleanLiveWarnings: scores.flatMap((each) => each.cleanLiveWarnings).length,
    twins: errors.length,
    medianSavingError: errors.length > 0 ? median(errors) : undefined,
  };
}
