import { mean, sum } from '../../model/base/statistics';
import type { ChangeVerdict, Judgement } from '../../model/tuning/comparison';

/** Tells a change from noise. Runs vary by a share of their length, so the sums are over logarithms. */

/** Student's t at 97.5%, from one degree of freedom. */
const T_VALUES = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];
/** A few runs can agree by luck, and no real job repeats more closely than this. */
const LEAST_SPREAD = 0.01;
/** An interval must clear no change by this much, which leaves room for a machine that drifts. */
const LEAST_CHANGE = 0.02;
/** An interval within this shows that nothing much changed. A wider one shows nothing. */
const SAME_WITHIN = 0.1;
/** Two single runs of one job are seldom further apart than this on one machine: see docs/measurements.md. */
export const LARGE_CHANGE = { ratio: 0.75, ms: 1000 };

function tValue(freedom: number): number {
  return T_VALUES[freedom - 1] ?? 1.96 + 2.372 / freedom + 2.823 / freedom ** 2;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(mean(values.map(Math.log)));
}

/** From positive costs, at least one a side. The sides share one spread, so repeats of either give an interval. */
export function weigh(
  before: readonly number[],
  after: readonly number[],
): Pick<Judgement, 'verdict' | 'interval'> & { ratio: number } {
  const [first, second] = [geometricMean(before), geometricMean(after)];
  const ratio = second / first;
  const call = (isBetter: boolean, isWorse: boolean, isSame: boolean): ChangeVerdict =>
    isBetter ? 'faster' : isWorse ? 'slower' : isSame ? 'no-change' : 'inconclusive';
  const freedom = before.length + after.length - 2;
  if (freedom === 0) {
    const isLarge =
      Math.abs(second - first) >= LARGE_CHANGE.ms && Math.min(ratio, 1 / ratio) <= LARGE_CHANGE.ratio;
    return { verdict: call(isLarge && ratio < 1, isLarge, false), ratio, interval: null };
  }
  const squares = (costs: readonly number[], middle: number): number =>
    sum(costs.map((cost) => Math.log(cost / middle) ** 2));
  const spread = Math.max(
    LEAST_SPREAD,
    Math.sqrt((squares(before, first) + squares(after, second)) / freedom),
  );
  const margin = Math.exp(tValue(freedom) * spread * Math.sqrt(1 / before.length + 1 / after.length));
  const [low, high] = [ratio / margin, ratio * margin];
  const verdict = call(
    high < 1 - LEAST_CHANGE,
    low > 1 + LEAST_CHANGE,
    low >= 1 - SAME_WITHIN && high <= 1 + SAME_WITHIN,
  );
  return { verdict, ratio, interval: { low, high } };
}

/** The runs lean far enough towards a gain that as many again may show it. */
export function isPromising({
  verdict,
  ratio,
  interval,
}: Pick<Judgement, 'verdict' | 'ratio' | 'interval'>): boolean {
  return verdict === 'inconclusive' && interval !== null && (ratio ?? 1) <= 1 - SAME_WITHIN;
}
