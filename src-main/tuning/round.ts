import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isPromising } from '../analysis/compare/noise';
import { InputError } from '../model/base/errors';
import { maximum } from '../model/base/statistics';
import {
  overridesOf,
  runsOf,
  type Experiment,
  type Launch,
  type Progress,
  type Trial,
  type TrialRun,
} from '../model/tuning/experiment';
import type { Connection } from '../sources/spark-rest/http/connection';
import { outputPath, recordingPath } from './experiment-store';
import { launchJob } from './launch-job';
import { flawIn, nextRunNumber, runEntry, settle, trialNumbered, type OpenBench } from './trials';

/** A change can leave a job waiting for ever for executors that do not fit, so a trial always has a time limit. */
const PATIENCE = { factor: 3, extraMs: 120_000 };

export interface RoundOptions {
  history?: Connection;
  signal: AbortSignal;
  onStart?: (progress: Progress) => void;
  onRun?: (run: TrialRun) => void;
  onNotice: (message: string) => void;
}

/** What was changed by hand cannot be changed back between runs, and a job that fails needs no repeats. */
function takesTurns(experiment: Experiment, { against, kind, settings }: Trial): boolean {
  return (
    against !== null &&
    kind === 'settings' &&
    settings.length > 0 &&
    runsOf(experiment, { number: against }).some(({ failure }) => failure === null)
  );
}

/**
 * The trials whose runs the round still lacks, in order. The sides take turns as B A, A B, B A, so that neither a drift
 * nor going first favours one. The change goes first, since its first run may show it to be useless. An open trial
 * that has a verdict is in its second round.
 */
export function runsDue(experiment: Experiment, { repeat }: Launch, trial: Trial): number[] {
  const { number, against, judgement } = trial;
  const sides = against !== null && takesTurns(experiment, trial) ? [number, against] : [number];
  const order = Array.from({ length: judgement ? 2 * repeat : repeat }, (_, turn) =>
    turn % 2 === 0 ? sides : [...sides].reverse(),
  ).flat();
  return order.slice(experiment.runs.filter(({ round }) => round === number).length);
}

/** A Stokehold that was killed outright has left its job running. Only Linux can tell that process from a new one with its id. */
export function refuseLeftover({ progress }: Experiment): void {
  if (!progress?.jobPid || progress.tag === undefined) return;
  let commandLine: string;
  try {
    commandLine = readFileSync(`/proc/${progress.jobPid}/cmdline`, 'latin1');
  } catch {
    return;
  }
  if (commandLine.includes(progress.tag))
    throw new InputError(
      `The job of run ${progress.run} still runs, as process ${progress.jobPid}. End it, or wait for it.`,
    );
}

async function runOnce(
  bench: OpenBench,
  launch: Launch,
  trial: Trial,
  round: Trial,
  left: number,
  options: RoundOptions,
): Promise<void> {
  const { experiment, keeper } = bench;
  const number = nextRunNumber(experiment);
  const done = experiment.runs.filter((run) => run.round === round.number).length;
  const progress: Progress = {
    run: number,
    trial: trial.number,
    done,
    total: done + left,
    startedMs: Date.now(),
    pid: process.pid,
  };
  const longestMs = maximum(
    experiment.runs.map(({ recorded, failure }) => (failure === null ? (recorded?.durationMs ?? NaN) : NaN)),
  );
  const logFolder = join(bench.folder, 'event-log');
  experiment.progress = progress;
  options.onStart?.(progress);
  try {
    const { log, failure } = await launchJob({
      ...options,
      ...{
        launch,
        logFolder,
        overrides: overridesOf(experiment, trial),
        outputPath: outputPath(bench, number),
      },
      timeoutMs:
        launch.timeoutMs ??
        (round.number > 0 && longestMs ? PATIENCE.factor * longestMs + PATIENCE.extraMs : undefined),
      onProgress(news) {
        Object.assign(progress, news);
        bench.save();
      },
    });
    const path = recordingPath(bench, number);
    const profile = await (log && keeper.record(log.place, path).then(() => keeper.profile(path)))?.catch(
      (error: unknown) => {
        // The log of a job that crashed may be too short to read.
        if (failure === undefined || !(error instanceof InputError)) throw error;
        return undefined;
      },
    );
    const run = runEntry(experiment, trial, { round: round.number, profile, failure });
    experiment.runs.push(run);
    options.onRun?.(run);
  } finally {
    experiment.progress = null;
    rmSync(logFolder, { recursive: true, force: true });
    bench.save();
  }
}

/** Makes the runs that an open trial lacks, and settles it. Each is saved as it ends, so a round can be taken up again. */
export async function runRound(
  bench: OpenBench,
  launch: Launch,
  trial: Trial,
  options: RoundOptions,
): Promise<void> {
  const { experiment } = bench;
  for (;;) {
    const due = runsDue(experiment, launch, trial);
    if (due[0] === undefined || flawIn(bench, trial) !== undefined) break;
    await runOnce(bench, launch, trialNumbered(experiment, due[0]), trial, due.length, options);
  }
  const isFirstRound = trial.judgement === null;
  await settle(bench, trial);
  // Only once: with enough looks, noise alone would show a gain.
  if (isFirstRound && takesTurns(experiment, trial) && trial.judgement && isPromising(trial.judgement))
    trial.decision = 'open';
  bench.save();
}
