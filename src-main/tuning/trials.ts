import { rmSync } from 'node:fs';
import { isWhole, withheld } from '../analysis/compare/judge';
import { refusals } from '../analysis/facts/settings/refusals';
import { InputError } from '../model/base/errors';
import { maximum } from '../model/base/statistics';
import { REDACTED, redactSettings } from '../model/run/redaction';
import type { SparkSettings } from '../model/run/spark-settings';
import type { Aim } from '../model/tuning/comparison';
import {
  bestTrial,
  openTrial,
  overridesOf,
  runsOf,
  trialName,
  type Change,
  type ChangeKind,
  type Experiment,
  type Launch,
  type Trial,
  type TrialRun,
} from '../model/tuning/experiment';
import type { RunProfile } from '../model/tuning/run-profile';
import { compareSides, sidesOf, typicalRun, type Bench } from './bench';
import { recordingPath, type OpenExperiment } from './experiment-store';

export type OpenBench = Bench & OpenExperiment;

const trialOf = (change: Change, number: number, against: number | null, note = ''): Trial => ({
  ...change,
  ...{ number, note, against, decision: 'open', decidedByHand: false, judgement: null },
});

export function newExperiment(
  name: string,
  aim: Aim,
  launch: Launch | null,
  nowMs: number,
): Omit<Experiment, 'id'> {
  const baseline = trialOf(
    { kind: 'settings', title: 'Baseline', settings: [], findingIds: [], predicted: null },
    0,
    null,
  );
  return { name, aim, createdMs: nowMs, launch, trials: [baseline], runs: [], progress: null, status: '' };
}

export function trialNumbered({ id, trials }: Experiment, number: number): Trial {
  const trial = trials[number];
  if (trial) return trial;
  throw new InputError(
    `Experiment ${id} has no trial ${number}. Its last is ${trials.length - 1}, and the baseline is 0.`,
  );
}

export function addTrial(experiment: Experiment, change: Change, note?: string): Trial {
  const open = openTrial(experiment);
  if (open)
    throw new InputError(
      `Finish ${trialName(open.number)} first: give it its runs${open.number > 0 ? ', or revert it' : ''}.`,
    );
  const trial = trialOf(change, experiment.trials.length, bestTrial(experiment).number, note);
  experiment.trials.push(trial);
  return trial;
}

export interface OwnChange {
  kind: ChangeKind;
  title: string;
  note?: string;
  conf?: SparkSettings;
}

/** A trial of the user's own making. */
export async function addOwnTrial(bench: Bench, { kind, title, note, conf = {} }: OwnChange): Promise<Trial> {
  const best = await typicalRun(bench, bestTrial(bench.experiment));
  const stray = Object.keys(conf).find((key) => !/^spark\.[^\s=]+$/.test(key));
  if (stray !== undefined) throw new InputError(`"${stray}" is no Spark setting: those begin with "spark.".`);
  const secret = Object.entries(redactSettings(Object.entries(conf))).find(([, value]) => value === REDACTED);
  if (secret)
    throw new InputError(
      `${secret[0]} looks like a secret, which reports would show. Put it in the job's command.`,
    );
  const refused = refusals({ ...best?.settings, ...conf }, best?.app.sparkVersion).find(
    ({ key }) => key in conf,
  );
  if (refused) throw new InputError(`${refused.problem} ${refused.remedy}`);
  const settings = Object.entries(conf).map(([key, proposed]) => ({
    key,
    current: best?.settings[key] ?? null,
    proposed,
  }));
  return addTrial(bench.experiment, { kind, title, settings, findingIds: [], predicted: null }, note);
}

export const nextRunNumber = ({ runs }: Experiment): number =>
  (maximum(runs.map(({ number }) => number)) || 0) + 1;

/** Code that sets a key outranks the command line, as it builds its session or afterwards. */
export function runEntry(
  experiment: Experiment,
  trial: Trial,
  { round, profile, failure }: { round: number | null; profile?: RunProfile; failure?: string },
): TrialRun {
  const overridden = Object.entries(overridesOf(experiment, trial)).flatMap(([key, wanted]) => {
    const actual = profile?.settings[key] ?? null;
    const holds =
      !profile ||
      wanted === null ||
      actual === REDACTED ||
      actual?.toLowerCase() === wanted.trim().toLowerCase();
    return holds ? [] : { key, wanted, actual };
  });
  return {
    ...{ number: nextRunNumber(experiment), trial: trial.number, round, overridden },
    recorded: profile
      ? { app: profile.app, durationMs: profile.durationMs, coreMs: profile.resources.coreMs }
      : null,
    failure: failure ?? (profile && !isWhole(profile) ? (profile.outcome.reason ?? 'failed') : null),
  };
}

/** Why no further run could get the trial kept. */
export function flawIn(bench: Bench, trial: Trial): string | undefined {
  const [, runs] = sidesOf(bench, trial);
  const failed = runs.find(({ failure }) => failure !== null);
  if (failed) return `Run ${failed.number} ${failed.failure ?? ''}.`;
  const lost = runs
    .flatMap(({ overridden }) => overridden)
    .find(({ key }) => trial.settings.some((one) => one.key === key));
  return (
    lost &&
    `${lost.key}=${lost.wanted} did not take effect: the job ran ${lost.actual === null ? 'without it' : `with ${lost.actual}. Code outranks spark-submit, so change it there`}.`
  );
}

/** Gives a trial its verdict, and keeps it if it is shown to be better and to write the same. */
export async function settle(bench: Bench, trial: Trial): Promise<void> {
  if (trial.against === null) {
    trial.decision = 'kept';
    return;
  }
  const [before, after] = sidesOf(bench, trial);
  const flaw = flawIn(bench, trial);
  const comparison = flaw === undefined ? await compareSides(bench, before, after) : undefined;
  const mends =
    flaw === undefined &&
    runsOf(bench.experiment, { number: trial.against }).every(({ failure }) => failure !== null);
  const unmeasured = { ...withheld(flaw ?? 'There is no run to compare with.'), warnings: [] };
  const { verdict, summary, ratio, interval, savedMs, warnings } = mends
    ? { ...unmeasured, summary: 'It succeeds, where the job failed before.' }
    : (comparison ?? unmeasured);
  trial.judgement = { verdict, summary, ratio, interval, savedMs, warnings };
  trial.predicted ??= comparison?.predicted ?? null;
  const isKept = mends || (verdict === 'faster' && !warnings.some(({ kind }) => kind === 'output'));
  if (!trial.decidedByHand) trial.decision = isKept ? 'kept' : 'reverted';
}

/** After a trial's runs have changed: its own verdict, and those of the trials that are compared with it. */
async function settleAgain(bench: OpenBench, trial: Trial): Promise<void> {
  const { experiment } = bench;
  if (runsOf(experiment, trial).length > 0) await settle(bench, trial);
  else [trial.decision, trial.decidedByHand, trial.judgement] = ['open', false, null];
  for (const later of experiment.trials)
    if (later.against === trial.number && later.judgement) await settle(bench, later);
  experiment.status = '';
  bench.save();
}

/** Adds a run that Stokehold did not launch. `record` writes its recording. */
export async function addRun(
  bench: OpenBench,
  trial: Trial,
  record: (path: string) => Promise<void>,
): Promise<void> {
  const { experiment, keeper } = bench;
  const path = recordingPath(bench, nextRunNumber(experiment));
  try {
    await record(path);
    const profile = await keeper.profile(path);
    const { id, startMs } = profile.app;
    const known = experiment.runs.find(
      ({ recorded }) => recorded?.app.id === id && recorded.app.startMs === startMs,
    );
    if (known)
      throw new InputError(`${id} is in this experiment already, as a run of ${trialName(known.trial)}.`);
    const run = runEntry(experiment, trial, { round: null, profile });
    const [lacking] = run.overridden;
    if (lacking)
      throw new InputError(
        `${id} ran with ${lacking.key} ${lacking.actual ?? 'not set'}, and a run of ${trialName(trial.number)} must have ${lacking.wanted}.`,
      );
    experiment.runs.push(run);
  } catch (error) {
    rmSync(path, { force: true });
    throw error;
  }
  await settleAgain(bench, trial);
}

/** Takes back a run that was added by mistake. Launched runs stay, since dropping the unlucky ones would make up a gain. */
export async function removeRun(bench: OpenBench, number: number): Promise<void> {
  const { experiment } = bench;
  const run = experiment.runs.find((one) => one.number === number);
  if (!run) throw new InputError(`Experiment ${experiment.id} has no run ${number}.`);
  if (run.round !== null)
    throw new InputError(`Run ${number} was launched by Stokehold, so it counts whatever it showed.`);
  const trial = trialNumbered(experiment, run.trial);
  if (runsOf(experiment, trial).length === 1 && trial !== experiment.trials.at(-1))
    throw new InputError(
      `Run ${number} is the only one of ${trialName(trial.number)}, which other trials follow. Add the right run first.`,
    );
  experiment.runs = experiment.runs.filter((one) => one !== run);
  await settleAgain(bench, trial);
  rmSync(recordingPath(bench, number), { force: true });
}

export interface TrialEdit {
  note?: string;
  decision?: 'kept' | 'reverted';
}

export function editTrial(experiment: Experiment, number: number, { note, decision }: TrialEdit): void {
  const trial = trialNumbered(experiment, number);
  if (decision !== undefined && number === 0)
    throw new InputError('The baseline is neither kept nor reverted.');
  if (decision === 'kept' && runsOf(experiment, trial).length === 0)
    throw new InputError(`Trial ${number} has no run, so it cannot be kept.`);
  const heir = experiment.trials.find((later) => later.against === number && later.decision !== 'reverted');
  if (decision === 'reverted' && heir)
    throw new InputError(`Trial ${heir.number} builds on trial ${number}. Revert that first.`);
  trial.note = note ?? trial.note;
  if (decision !== undefined) [trial.decision, trial.decidedByHand, experiment.status] = [decision, true, ''];
}
