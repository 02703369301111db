import { compareRuns } from '../analysis/compare/compare';
import { middleRun } from '../analysis/compare/judge';
import type { Comparison } from '../model/tuning/comparison';
import { runsOf, type Trial, type TrialRun } from '../model/tuning/experiment';
import type { RunProfile } from '../model/tuning/run-profile';
import { recordingPath, type StoredExperiment } from './experiment-store';
import type { LogPlace } from './own-log';

/** Turns runs into recordings, and recordings into profiles. The hub's code has the means. */
export interface RunKeeper {
  /** With the agents' samples from its time. */
  record(log: LogPlace, path: string): Promise<void>;
  profile(path: string): Promise<RunProfile>;
}

export interface Bench extends StoredExperiment {
  keeper: RunKeeper;
}

/** Of the runs that have a recording. What became of a launched job's process counts, whatever its log says. */
export async function profilesOf(bench: Bench, runs: readonly TrialRun[]): Promise<RunProfile[]> {
  const profiles: RunProfile[] = [];
  for (const { number, recorded, failure } of runs) {
    if (!recorded) continue;
    const profile = await bench.keeper.profile(recordingPath(bench, number));
    profiles.push(
      failure === null ? profile : { ...profile, outcome: { status: 'failed', reason: failure } },
    );
  }
  return profiles;
}

/** The run of a trial that is diagnosed. */
export async function typicalRun(bench: Bench, trial: Trial): Promise<RunProfile | undefined> {
  const [first, ...rest] = await profilesOf(bench, runsOf(bench.experiment, trial));
  return first && middleRun([first, ...rest], bench.experiment.aim);
}

/** Runs that took turns are compared only with one another, since the cluster may have changed since earlier ones. */
export function sidesOf(
  { experiment }: StoredExperiment,
  trial: Trial,
): [before: TrialRun[], after: TrialRun[]] {
  const before = runsOf(experiment, { number: trial.against ?? -1 });
  const controls = before.filter(({ round }) => round === trial.number);
  const after = runsOf(experiment, trial).filter(({ round }) => round === null || round === trial.number);
  return [controls.length > 0 ? controls : before, after];
}

/** Undefined until both sides have a recorded run. Earlier runs that failed are left out, if others did not. */
export async function compareSides(
  bench: Bench,
  before: TrialRun[],
  after: TrialRun[],
): Promise<Comparison | undefined> {
  const sound = before.filter(({ failure }) => failure === null);
  const sides = [
    await profilesOf(bench, sound.length > 0 ? sound : before),
    await profilesOf(bench, after),
  ] as const;
  return sides.every((side) => side.length > 0) ? compareRuns(...sides, bench.experiment.aim) : undefined;
}

export async function trialComparison(bench: Bench, trial: Trial): Promise<Comparison | undefined> {
  const [before, after] = sidesOf(bench, trial);
  const comparison = await compareSides(bench, before, after);
  // The trial's own verdict also knows of runs that left no recording, and of settings that did not hold.
  return (
    comparison && { ...comparison, ...trial.judgement, predicted: trial.predicted ?? comparison.predicted }
  );
}
