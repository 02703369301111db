import { groupBy, maximum, mean } from '../../model/base/statistics';
import type { StagePair } from '../../model/tuning/comparison';
import type { RunProfile, StageProfile } from '../../model/tuning/run-profile';
import { steadyLabel, withoutFolder } from './actions';

/** Ids, task counts and times all move with a change. What a stage is called, and the records that it handles, mostly stay. */

const VOLUMES = ['inputRecords', 'shuffleReadRecords', 'shuffleWriteRecords', 'outputRecords'] as const;
const WEIGHTS = { name: 0.2, line: 0.05, operations: 0.1, shape: 0.25, volume: 0.35, order: 0.05 };
/** Calls are paired by their order only while their stages bear that out. Stages of different calls need more in common than those of one. */
const LEAST_LIKENESS = { inOrder: 0.75, sameCall: 0.55, anywhere: 0.7 };
/** Pairing is quadratic, so in a larger group a stage is tried only against this many about its own place. */
const MOST_TRIED = 200;

type Side = Pick<RunProfile, 'stages' | 'actions'>;
interface Candidate {
  stage: StageProfile;
  site: string;
  label: string;
  operations: string;
}

function likeness(a: Candidate, b: Candidate): number {
  const used = VOLUMES.filter((name) => a.stage[name] > 0 || b.stage[name] > 0);
  const closeness = used.map(
    (name) => Math.min(a.stage[name], b.stage[name]) / Math.max(a.stage[name], b.stage[name]),
  );
  // A new plan keeps what a stage reads or what it writes, but seldom both.
  const volume = used.length === 0 ? 1 : 0.75 * maximum(closeness) + 0.25 * mean(closeness);
  const shape = mean(VOLUMES.map((name) => Number(a.stage[name] > 0 === b.stage[name] > 0)));
  return (
    WEIGHTS.name * Number(a.label === b.label) +
    WEIGHTS.line * Number(a.site === b.site) +
    WEIGHTS.operations * Number(a.operations === b.operations || !a.operations || !b.operations) +
    WEIGHTS.shape * shape ** 2 +
    WEIGHTS.volume * volume
  );
}

/** The likest first. Adds to `pairs`, and passes over the stages that are in it. */
function pairUp(
  pairs: Map<StageProfile, StageProfile>,
  sides: [Candidate[], Candidate[]],
  least: number,
): void {
  const [before = [], after = []] = sides.map((side) => side.filter(({ stage }) => !pairs.has(stage)));
  const scored = before.flatMap((one, place) => {
    const share = place / before.length;
    const from = Math.max(
      0,
      Math.min(after.length - MOST_TRIED, Math.round(share * after.length - MOST_TRIED / 2)),
    );
    return after.slice(from, from + MOST_TRIED).flatMap((other, offset) => {
      const score =
        likeness(one, other) + WEIGHTS.order * (1 - Math.abs(share - (from + offset) / after.length));
      return score >= least ? { a: one.stage, b: other.stage, score } : [];
    });
  });
  for (const { a, b } of scored.sort((x, y) => y.score - x.score))
    if (!pairs.has(a) && !pairs.has(b)) pairs.set(a, b).set(b, a);
}

function candidatesOf({ stages, actions }: Side): { all: Candidate[]; byLabel: Map<string, Candidate[][]> } {
  const all = stages.map((stage) => ({
    stage,
    site: withoutFolder(stage.name),
    label: steadyLabel(stage.name),
    operations: stage.operations.join(),
  }));
  const byAction = [...groupBy(all, ({ stage }) => stage.action).values()];
  return {
    all,
    byLabel: groupBy(byAction, ([{ stage }]) => steadyLabel(actions[stage.action]?.label ?? '')),
  };
}

/** Every stage of both runs, once. The largest change comes first. */
export function matchStages(before: Side, after: Side): StagePair[] {
  const [first, second] = [candidatesOf(before), candidatesOf(after)];
  const pairs = new Map<StageProfile, StageProfile>();
  for (const [label, earlier] of first.byLabel) {
    const later = second.byLabel.get(label) ?? [];
    for (const [place, stages] of earlier.length === later.length ? earlier.entries() : [])
      pairUp(pairs, [stages, later[place] ?? []], LEAST_LIKENESS.inOrder);
    pairUp(pairs, [earlier.flat(), later.flat()], LEAST_LIKENESS.sameCall);
  }
  pairUp(pairs, [first.all, second.all], LEAST_LIKENESS.anywhere);

  const ms = (stage: StageProfile | null): number => (stage ? stage.toMs - stage.fromMs : 0);
  return [
    ...before.stages.map((stage) => ({
      name: withoutFolder(stage.name),
      before: stage,
      after: pairs.get(stage) ?? null,
    })),
    ...after.stages.flatMap((stage) =>
      pairs.has(stage) ? [] : { name: withoutFolder(stage.name), before: null, after: stage },
    ),
  ]
    .map((pair) => ({ ...pair, changeMs: ms(pair.after) - ms(pair.before) }))
    .sort((a, b) => Math.abs(b.changeMs) - Math.abs(a.changeMs));
}
