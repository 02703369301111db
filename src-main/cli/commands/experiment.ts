import { Option, type Command } from 'commander';
import { databasePathIn, defaultDataDir } from '../../hub/data-folder/data-dir';
import { experimentReport } from '../../hub/experiments/experiment-report';
import { createRunKeeper } from '../../hub/experiments/run-keeper';
import { saveRecording } from '../../hub/observing/recording-export';
import { log } from '../../hub/process/launch';
import { InputError } from '../../model/base/errors';
import { counted } from '../../model/base/units';
import type { SparkSettings } from '../../model/run/spark-settings';
import type { Aim } from '../../model/tuning/comparison';
import { CHANGE_KINDS, openTrial, type ChangeKind, type Trial } from '../../model/tuning/experiment';
import { renderExperiment } from '../../report/experiment-text';
import { textOf } from '../../report/lines';
import type { Bench, RunKeeper } from '../../tuning/bench';
import { openExperimentStore, type ExperimentStore } from '../../tuning/experiment-store';
import { viewOf } from '../../tuning/experiment-view';
import {
  addOwnTrial,
  addRun,
  editTrial,
  newExperiment,
  removeRun,
  trialNumbered,
  type OpenBench,
  type TrialEdit,
} from '../../tuning/trials';
import {
  aimOption,
  wholeNumber,
  withDataDir,
  withThresholds,
  type DataFlags,
} from '../options/shared-options';
import { eachRun, withSourceOptions, type SourceFlags } from '../reading/run-source';
import { asJson, writePage } from '../terminal/results';
import { cancellable } from '../terminal/signals';

export interface ShowFlags extends DataFlags {
  json?: boolean;
  html?: string;
}

interface AddFlags extends ShowFlags, SourceFlags {
  trial?: number;
  change?: string;
  kind?: ChangeKind;
  note?: string;
  conf?: SparkSettings;
}

export const experimentId = wholeNumber("An experiment's number", 1);
const trialNumber = wholeNumber("A trial's number", 0);

export function experimentsFor({ dataDir = defaultDataDir(), threshold }: DataFlags): {
  store: ExperimentStore;
  keeper: RunKeeper;
} {
  return { store: openExperimentStore(dataDir), keeper: createRunKeeper(databasePathIn(dataDir), threshold) };
}

export async function show(bench: Bench, { json, html }: ShowFlags): Promise<void> {
  const view = await viewOf(bench);
  process.stdout.write(json ? asJson(view) : renderExperiment(view));
  if (html !== undefined) writePage(html, await experimentReport(bench));
}

/** Changes an experiment, and then shows it. */
function change(
  id: number,
  flags: ShowFlags,
  work: (bench: OpenBench, signal: AbortSignal) => void | Promise<void>,
): Promise<void> {
  const { store, keeper } = experimentsFor(flags);
  return cancellable((signal) =>
    store.edit(id, async (open) => {
      await work({ ...open, keeper }, signal);
      open.save();
      await show({ ...open, keeper }, flags);
    }),
  );
}

function addRuns(
  bench: OpenBench,
  trial: Trial,
  sources: string[],
  flags: SourceFlags,
  signal: AbortSignal,
): Promise<void> {
  return eachRun(sources, flags, signal, (run) => {
    const { app, state } = run.observed.run;
    if (state !== 'ended') throw new InputError(`${app.id} has not ended. Add --follow to wait for it.`);
    return addRun(bench, trial, (path) => saveRecording(run, path));
  });
}

function parseSetting(text: string, earlier?: SparkSettings): SparkSettings {
  const [, key, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (key === undefined || value === undefined)
    throw new InputError(`--conf takes KEY=VALUE, not "${text}".`);
  return { ...earlier, [key]: value };
}

async function trialFor(
  bench: OpenBench,
  { trial, change: given, kind, note, conf }: AddFlags,
): Promise<Trial> {
  const title =
    given?.trim() ||
    (conf &&
      Object.entries(conf)
        .map((pair) => pair.join('='))
        .join(', '));
  if (title !== undefined)
    return addOwnTrial(bench, { kind: kind ?? (conf ? 'settings' : 'code'), title, note, conf });
  const known = trial === undefined ? openTrial(bench.experiment) : trialNumbered(bench.experiment, trial);
  if (!known)
    throw new InputError(
      'Say what was changed with --change or --conf, or name a trial to add repeats to with --trial.',
    );
  known.note = note ?? known.note;
  return known;
}

export function addExperiment(program: Command): void {
  const group = program
    .command('experiment')
    .description('Keeps trials of changes to a job, and their verdicts.');
  const showing = (command: Command): Command =>
    withThresholds(command)
      .option('--json', 'print JSON')
      .option('--html <file>', "also write the experiment's report");
  const numbered = (name: string): Command =>
    group.command(name).argument('<id>', "the experiment's number", experimentId);

  withDataDir(group.command('list'))
    .description('Lists the experiments.')
    .option('--json', 'print JSON')
    .action((flags: ShowFlags) => {
      const experiments = experimentsFor(flags).store.list();
      const lines = experiments.map(
        ({ id, name, trials, status, isRunning }) =>
          `${id}  ${name}: ${counted(trials, 'trial')}. ${isRunning ? 'Under way.' : status}`,
      );
      if (flags.json) process.stdout.write(asJson({ schemaVersion: 1, experiments }));
      else if (lines.length > 0) process.stdout.write(textOf(lines));
      else log('There is no experiment yet. Start one with stokehold tune, or stokehold experiment new.');
    });

  showing(withDataDir(numbered('show')))
    .description('Prints its trials and the best configuration.')
    .action((id: number, flags: ShowFlags) => {
      const { store, keeper } = experimentsFor(flags);
      return show({ ...store.read(id), keeper }, flags);
    });

  showing(withSourceOptions(group.command('new').argument('<name>', 'what to call it')))
    .description('Starts an experiment whose baseline is runs that you made yourself.')
    .addOption(aimOption())
    .action(async (name: string, sources: string[], flags: AddFlags & { aim: Aim }) => {
      const { store } = experimentsFor(flags);
      const id = store.create(newExperiment(name, flags.aim, null, Date.now()));
      try {
        await change(id, flags, (bench, signal) =>
          addRuns(bench, bench.experiment.trials[0], sources, flags, signal),
        );
      } finally {
        if (store.read(id).experiment.runs.length === 0) await store.remove(id);
      }
    });

  showing(withSourceOptions(numbered('add'), '[source...]'))
    .description(
      'Adds a trial of your own, or runs to a trial. One without runs is run by stokehold tune --resume.',
    )
    .option('--change <text>', 'what was changed')
    .addOption(
      new Option('--kind <kind>', 'what kind of change (default: settings with --conf, else code)').choices(
        CHANGE_KINDS,
      ),
    )
    .option('--conf <key=value>', 'a setting that the trial changes; repeatable', parseSetting)
    .option('--note <text>', 'a note on the trial')
    .addOption(
      new Option('--trial <number>', 'add the runs to this trial; the baseline is 0')
        .argParser(trialNumber)
        .conflicts(['change', 'conf', 'kind']),
    )
    .action((id: number, sources: string[], flags: AddFlags) =>
      change(id, flags, async (bench, signal) => {
        await addRuns(bench, await trialFor(bench, flags), sources, flags, signal);
      }),
    );

  showing(withDataDir(numbered('set')))
    .description("Changes a trial's note, or overrules its decision.")
    .argument('<trial>', "the trial's number", trialNumber)
    .option('--note <text>', 'its note')
    .addOption(
      new Option('--decision <decision>', 'whether later trials build on it').choices(['kept', 'reverted']),
    )
    .action((id: number, trial: number, flags: ShowFlags & TrialEdit) =>
      change(id, flags, ({ experiment }) => {
        editTrial(experiment, trial, flags);
      }),
    );

  showing(withDataDir(numbered('remove')))
    .description('Takes back a run that you added.')
    .argument('<app>', "the run's application id")
    .action((id: number, app: string, flags: ShowFlags) =>
      change(id, flags, (bench) => {
        const run = bench.experiment.runs.findLast(({ recorded }) => recorded?.app.id === app);
        if (!run) throw new InputError(`Experiment ${id} has no run of "${app}".`);
        return removeRun(bench, run.number);
      }),
    );

  withDataDir(numbered('delete'))
    .description('Deletes an experiment with its recordings.')
    .action((id: number, flags: DataFlags) => experimentsFor(flags).store.remove(id));
}
