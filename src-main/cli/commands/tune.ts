import { join, resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { EXIT, log } from '../../hub/process/launch';
import { InputError } from '../../model/base/errors';
import { writesEventLog } from '../../model/run/spark-settings';
import type { Aim } from '../../model/tuning/comparison';
import { DEFAULT_REPEAT, MOST_REPEATS, type Launch } from '../../model/tuning/experiment';
import type { Connection } from '../../sources/spark-rest/http/connection';
import { identifySource } from '../../sources/spark-rest/services/identify';
import { declaredSettings } from '../../tuning/job-settings';
import { checkLaunch, runLoop } from '../../tuning/loop';
import { logFolderOf } from '../../tuning/own-log';
import { jobNameIn } from '../../tuning/submit-line';
import { newExperiment, type OpenBench } from '../../tuning/trials';
import {
  optionalConnection,
  withConnectionOptions,
  type ConnectionFlags,
} from '../options/connection-options';
import { aimOption, timeSpan, wholeNumber, withDataDir, withThresholds } from '../options/shared-options';
import { checkWritable } from '../terminal/results';
import { cancellable } from '../terminal/signals';
import { startDialogue } from '../terminal/tune-dialogue';
import { experimentId, experimentsFor, show, type ShowFlags } from './experiment';

const DEFAULT_ROUNDS = 3;

interface Flags extends ShowFlags, ConnectionFlags {
  resume?: number;
  name?: string;
  aim: Aim;
  repeat?: number;
  rounds: number;
  timeout?: number;
  budget?: number;
  logDir?: string;
  history?: string;
  yes?: boolean;
}

async function historyServer(
  url: string | undefined,
  flags: Flags,
  signal: AbortSignal,
): Promise<Connection | undefined> {
  const given = optionalConnection(url, flags);
  const source = given && (await identifySource(given, { signal }));
  if (source && source.kind !== 'history')
    throw new InputError(`--history needs a History Server, and ${source.root} is none.`);
  return source?.connection;
}

/** `earlier` with what the flags change of it. */
function launchFrom(earlier: Launch, { repeat, timeout, logDir }: Flags, history?: Connection): Launch {
  const launch = {
    ...earlier,
    repeat: repeat ?? earlier.repeat,
    timeoutMs: timeout ?? earlier.timeoutMs,
    logDir: history ? undefined : logDir === undefined ? earlier.logDir : resolve(logDir),
    historyUrl: history?.url,
  };
  checkLaunch(launch);
  const declared = declaredSettings(launch);
  if (!history && writesEventLog(declared) && logFolderOf(launch, declared) === undefined)
    log(
      "These runs' event logs go to Stokehold, not to the job's own spark.eventLog.dir. To leave them there, give --history.",
    );
  return launch;
}

async function drive(
  bench: OpenBench,
  flags: Flags,
  history: Connection | undefined,
  signal: AbortSignal,
): Promise<void> {
  const { experiment } = bench;
  const dialogue = startDialogue(bench, flags.yes ?? false, signal);
  try {
    await runLoop(bench, { ...dialogue, rounds: flags.rounds, budgetMs: flags.budget, history, signal });
  } finally {
    dialogue.close();
  }
  const html = flags.html ?? join(bench.folder, 'report.html');
  await show(bench, { ...flags, html });
  log(`The report is ${html}. To go on: stokehold tune --resume ${experiment.id}`);
  if (signal.aborted) process.exitCode = EXIT.cancelled;
  else if (dialogue.wasUnanswered())
    throw new InputError('Nobody answered, so the job was not run. Add --yes to run it without being asked.');
  else if (experiment.runs.length > 0 && experiment.runs.every(({ failure }) => failure !== null))
    throw new InputError('No run of the job succeeded, so there was nothing to tune.');
}

async function tune(command: string[], flags: Flags, signal: AbortSignal): Promise<void> {
  const { store, keeper } = experimentsFor(flags);
  if (command.length > 0 === (flags.resume !== undefined))
    throw new InputError(
      'Give either the job, as in stokehold tune -- spark-submit job.py, or --resume with an experiment.',
    );
  // The terminal may be gone, and the job must be stopped all the same.
  process.stderr.on('error', () => undefined);
  if (flags.html !== undefined) checkWritable(flags.html);
  const earlier =
    flags.resume === undefined
      ? { command, folder: process.cwd(), repeat: DEFAULT_REPEAT }
      : store.read(flags.resume).experiment.launch;
  const history = await historyServer(
    flags.history ?? (flags.logDir === undefined ? earlier?.historyUrl : undefined),
    flags,
    signal,
  );
  const launch = earlier && launchFrom(earlier, flags, history);
  const id =
    flags.resume ??
    store.create(newExperiment(flags.name ?? jobNameIn(command), flags.aim, launch, Date.now()));
  log(`Experiment ${id}`);
  await store.edit(id, (open) => {
    open.experiment.launch = launch;
    return drive({ ...open, keeper }, flags, history, signal);
  });
}

export function addTune(program: Command): void {
  withConnectionOptions(withThresholds(withDataDir(program.command('tune'))))
    .description(
      'Runs a job, tries the settings that its diagnosis advises, and keeps those that are shown to help.',
    )
    .usage('[options] -- spark-submit …')
    .argument('[command...]', 'spark-submit and its arguments')
    .passThroughOptions()
    .option(
      '--repeat <n>',
      `runs of each side in a round (default: ${DEFAULT_REPEAT})`,
      wholeNumber('--repeat', 1, MOST_REPEATS),
    )
    .option(
      '--rounds <n>',
      'how many changes to try at most',
      wholeNumber('--rounds', 0, 100),
      DEFAULT_ROUNDS,
    )
    .addOption(aimOption().conflicts('resume'))
    .option('--timeout <time>', 'stop a run that takes longer, and count it as failed', timeSpan('--timeout'))
    .option('--budget <time>', 'stop after this long in all', timeSpan('--budget'))
    .option('-y, --yes', 'do not ask before each round')
    .addOption(new Option('--name <name>', "the experiment's name").conflicts('resume'))
    .option('--resume <id>', 'go on with a stored experiment', experimentId)
    .addOption(
      new Option(
        '--log-dir <folder>',
        "have the job write its event logs here, on the driver's machine and this one",
      ).conflicts('history'),
    )
    .option('--history <url>', "take the job's event logs from this History Server")
    .option('--json', 'print JSON')
    .option('--html <file>', "where to write the report (default: the experiment's folder)")
    .action((command: string[], flags: Flags) =>
      cancellable((signal) => tune(command, flags, signal), ['SIGHUP']),
    );
}
