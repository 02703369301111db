import { InputError, messageOf } from '../model/base/errors';
import { mean } from '../model/base/statistics';
import { counted, formatDuration } from '../model/base/units';
import {
  bestTrial,
  openTrial,
  runsOf,
  type ExperimentView,
  type Launch,
  type Trial,
} from '../model/tuning/experiment';
import type { RunProfile } from '../model/tuning/run-profile';
import { typicalRun, type Bench } from './bench';
import { declaredSettings, launcherOf } from './job-settings';
import { logFolderOf } from './own-log';
import { propose } from './proposal';
import { refuseLeftover, runRound, runsDue, type RoundOptions } from './round';
import { addTrial, type OpenBench } from './trials';

export type NextRound = NonNullable<ExperimentView['next']>;

export interface LoopOptions extends RoundOptions {
  /** How many changes to try. The baseline is not one. */
  rounds: number;
  /** For all of the loop. */
  budgetMs?: number;
  confirm: (round: NextRound) => Promise<boolean>;
  onSettled?: (trial: Trial) => void;
}

/** Throws what would keep the job from being launched or found. */
export function checkLaunch(launch: Launch): void {
  logFolderOf(launch, declaredSettings(launch));
  launcherOf(launch);
}

/** The open trial, or else the diagnosis's proposal; or why there is neither. `typical` is the best trial's run, if it is at hand. */
export async function nextRound(bench: Bench, typical?: RunProfile): Promise<NextRound | string> {
  const { experiment } = bench;
  const { launch } = experiment;
  const open = openTrial(experiment);
  const proposal = open
    ? { change: open }
    : propose(experiment, typical ?? (await typicalRun(bench, bestTrial(experiment))));
  if (!proposal.change) return proposal.whyNot;
  const trial = open ?? addTrial({ ...experiment, trials: [...experiment.trials] }, proposal.change);
  const { kind, title, settings, findingIds, predicted } = trial;
  const runs = launch ? runsDue(experiment, launch, trial).length : 0;
  return { change: { kind, title, settings, findingIds, predicted }, trial: trial.number, runs };
}

async function goRound(
  bench: OpenBench,
  launch: Launch,
  options: LoopOptions,
  leftMs: () => number,
): Promise<string> {
  const { experiment } = bench;
  for (let tried = 0; ;) {
    const next = await nextRound(bench);
    if (typeof next === 'string') return next;
    if (next.trial > 0 && tried++ >= options.rounds)
      return options.rounds === 0 ? '' : `The budget of ${counted(options.rounds, 'round')} is spent.`;
    const needsMs =
      next.runs *
      mean(runsOf(experiment, bestTrial(experiment)).map(({ recorded }) => recorded?.durationMs ?? NaN));
    if (needsMs > leftMs())
      return `The next round would take about ${formatDuration(needsMs)}, which is more than the budget has left.`;
    if (!(await options.confirm(next))) return 'The next round was not agreed to.';
    options.signal.throwIfAborted();
    const trial = openTrial(experiment) ?? addTrial(experiment, next.change);
    await runRound(bench, launch, trial, options);
    options.onSettled?.(trial);
  }
}

/** A baseline that only failed is run afresh, since whoever resumes has mended the cause. Not so if settings may mend it. */
async function reopenBaseline(bench: OpenBench): Promise<void> {
  const { experiment } = bench;
  const hasOnlyFailed =
    experiment.trials.length === 1 &&
    experiment.runs.every(({ failure, round }) => failure !== null && round !== null);
  if (!hasOnlyFailed || typeof (await nextRound(bench)) !== 'string') return;
  [experiment.runs, experiment.trials[0].decision] = [[], 'open'];
}

/** Tests, diagnoses, tunes and tests again, until `experiment.status` says why it stopped. */
export async function runLoop(bench: OpenBench, options: LoopOptions): Promise<void> {
  const { experiment } = bench;
  const { launch } = experiment;
  if (!launch)
    throw new InputError(
      `Experiment ${experiment.id} has no command to launch. Add the runs that you start yourself.`,
    );
  refuseLeftover(experiment);
  checkLaunch(launch);
  await reopenBaseline(bench);
  const { budgetMs = Infinity } = options;
  const endMs = performance.now() + budgetMs;
  const stopping = new AbortController();
  const stop = stopping.abort.bind(stopping);
  const timer = budgetMs < 2 ** 31 ? setTimeout(stop, budgetMs) : undefined;
  options.signal.addEventListener('abort', stop);
  if (options.signal.aborted) stop();
  [experiment.status, experiment.progress] = ['', null];
  try {
    experiment.status = await goRound(
      bench,
      launch,
      { ...options, signal: stopping.signal },
      () => endMs - performance.now(),
    );
  } catch (error) {
    if (!stopping.signal.aborted) {
      experiment.status = messageOf(error);
      throw error;
    }
    const why = options.signal.aborted
      ? 'It was stopped'
      : `The budget of ${formatDuration(budgetMs)} ran out`;
    experiment.status = `${why}. The runs that had ended are kept.`;
  } finally {
    clearTimeout(timer);
    options.signal.removeEventListener('abort', stop);
    bench.save();
  }
}
