import { counted } from '../../src-main/model/base/units';
import { expectedSavingMs } from '../../src-main/model/diagnosis/finding';
import { markdownTable, seconds } from './markdown';
import { score, TARGETS, totalsOf, type Score, type Totals, type Trial } from './scoring';

const percent = (share: number): string => `${Math.round(share * 100)}%`;
const listed = (ids: string[]): string => ids.join(', ') || 'none';

function resultOf({ failure, expected, hit, falseWarnings }: Score): string {
  if (failure) return `failed: ${failure.replace(/\n[^]*/, '').replaceAll('|', '/')}`;
  if (!expected) return falseWarnings.length === 0 ? 'silent' : 'false alarm';
  return hit ? 'hit' : `miss (${expected})`;
}

function predictionOf({ predicted }: Score): string {
  if (!predicted) return 'none';
  return `${seconds(expectedSavingMs(predicted))} (${seconds(predicted.lowMs)} to ${seconds(predicted.highMs)})`;
}

function rowOf(each: Score): string[] {
  const { name, expected, run, twin, liveAfterMs, measuredMs, savingError } = each;
  const top = run?.findings[0];
  return [
    name,
    run && (top ? `${top.id} (${top.severity})` : 'none'),
    resultOf(each),
    run && listed(each.otherWarnings),
    run && expected && (liveAfterMs === undefined ? 'never' : seconds(liveAfterMs)),
    run && expected && predictionOf(each),
    run && measuredMs !== undefined ? `${seconds(measuredMs)} of ${seconds(run.tookMs)}` : '',
    savingError === undefined ? '' : percent(savingError),
    twin && listed(each.twinWarnings),
    (expected ? twin : run) && listed(each.cleanLiveWarnings),
  ].map((cell) => cell ?? '');
}

function targetRows(totals: Totals): string[][] {
  const { faults, hits, seenInTime, cleanRuns, failedCleanRuns, falseWarnings, twins } = totals;
  const error = totals.medianSavingError ?? 1;
  const row = (target: string, runs: number, figure: string, met: boolean): string[] =>
    runs === 0 ? [target, '', 'not tried'] : [target, figure, met ? 'met' : 'missed'];
  const failed = failedCleanRuns > 0 ? `, of which ${failedCleanRuns} failed` : '';
  return [
    row(
      `The planted cause is the top finding in ${percent(TARGETS.hitShare)} of faulty runs`,
      faults,
      `${hits} of ${faults} (${percent(hits / faults)})`,
      hits / faults >= TARGETS.hitShare,
    ),
    row(
      'No warning on a healthy run, or for the fixed fault in a twin',
      cleanRuns,
      `${counted(falseWarnings, 'warning')} in ${counted(cleanRuns, 'run')}${failed}`,
      falseWarnings + failedCleanRuns === 0,
    ),
    row(
      `A live finding within ${TARGETS.liveWithinMs / 1000} s of the fault's onset`,
      faults,
      `${seenInTime} of ${faults}`,
      seenInTime === faults,
    ),
    row(
      `The predicted saving is within ${percent(TARGETS.medianSavingError)} of the measured one at the median`,
      twins,
      `${percent(error)} over ${counted(twins, 'twin')}`,
      error <= TARGETS.medianSavingError,
    ),
  ];
}

/** As Markdown. */
export function scoreboard(trials: Trial[]): string {
  const scores = trials.map(score);
  const totals = totalsOf(scores);
  const heads = [
    'Scenario',
    'Top finding',
    'Result',
    'Other warnings',
    'Live after',
    'Predicted saving',
    'Measured saving',
    'Error',
    'Warnings in the twin',
    'Live warnings when healthy or fixed',
  ];
  return [
    markdownTable(heads, scores.map(rowOf)),
    markdownTable(['Target', 'Figure', 'Result'], targetRows(totals)),
    `Warnings of any rule shown live on healthy runs and twins: ${totals.cleanLiveWarnings}.`,
  ].join('\n\n');
}
