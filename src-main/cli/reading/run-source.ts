import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { databasePathIn, defaultDataDir } from '../../hub/data-folder/data-dir';
import { findOnHistoryServer } from '../../hub/imports/history-run';
import { findInFiles, type Found, type RunFile } from '../../hub/imports/run-file';
import { readRun, type ReadRun, type RunData } from '../../hub/observing/observer';
import { log } from '../../hub/process/launch';
import { fillOnce } from '../../hub/prometheus/fill-run';
import { readSavedPrometheus } from '../../hub/prometheus/saved-settings';
import { InputError } from '../../model/base/errors';
import { localPathsOf } from '../../sources/event-log/files/given-path';
import type { Skipped } from '../../sources/event-log/files/survey';
import { identifySource } from '../../sources/spark-rest/services/identify';
import { IN_MEMORY, openStore, type Store } from '../../store/store';
import { connectionFrom, withConnectionOptions, type ConnectionFlags } from '../options/connection-options';
import { prometheusFrom, withPrometheusOptions, type PrometheusFlags } from '../options/prometheus-options';
import { withDataDir, type DataFlags } from '../options/shared-options';
import { startProgress } from '../terminal/progress';
import { cancellable } from '../terminal/signals';
import { readDriver } from './live-run';
import { chooseFiles, type ChoiceFlags } from './run-choice';

export interface SourceFlags
  extends Pick<DataFlags, 'dataDir'>, ConnectionFlags, ChoiceFlags, PrometheusFlags {
  follow?: boolean;
}

/** A run that has been found, but not yet read. */
export interface FoundRun {
  name: string;
  /** Reads it, and lets it go again once `use` is done, so that many runs need the memory of one. */
  read<Result>(use: (run: ReadRun) => Result | Promise<Result>): Promise<Result>;
}

const APPLICATION_ID = /^(app-\d|application_\d|local-\d|spark-[\da-f]{32}$)[\w-]*$/;

export function withSourceOptions(command: Command, name = '<source...>'): Command {
  return withPrometheusOptions(withConnectionOptions(withDataDir(command)))
    .argument(
      name,
      "an event log, a folder or archive of logs, a recording, a Spark address, or a recorded run's application id",
    )
    .option('--app <id>', 'which application, where the source has several')
    .option('--attempt <id>', 'which of its attempts (default: the latest)')
    .option('--follow', 'wait for a running application to end');
}

/** A hub on this machine has the agents' samples, and the runs that it recorded. A log can do without. */
function openRecorded(dataDir: string, isNeeded: boolean): Store | undefined {
  const path = databasePathIn(dataDir);
  try {
    return existsSync(path) ? openStore(path, 'read') : undefined;
  } catch (error) {
    if (isNeeded || !(error instanceof InputError)) throw error;
    log(`Agents' samples are left out: ${error.message}`);
    return undefined;
  }
}

/** Ctrl-C ends the following of a log that has been read so far, and cancels the reading of any other. */
async function importFile(
  file: RunFile,
  scratch: Store,
  follow: boolean,
  signal: AbortSignal,
): Promise<number> {
  const progress = startProgress(`Reading ${file.name}`, file.bytes);
  let doneBytes = 0;
  let followedId: number | undefined;
  try {
    return await file.importInto(scratch, {
      signal,
      follow,
      decodeScript: join(__dirname, 'decode-thread.cjs'),
      onStored(bytes) {
        progress.show((doneBytes += bytes));
      },
      onChange(runId, { app, state }) {
        progress.clear();
        if (!follow || state === 'ended' || followedId !== undefined) return;
        followedId = runId;
        log(`Following ${app.name} until it ends. Ctrl-C reports on what has run so far.`);
      },
    });
  } catch (error) {
    if (signal.aborted && followedId !== undefined) return followedId;
    throw error;
  } finally {
    progress.clear();
  }
}

/** Finds the runs that the arguments name, and keeps them readable while `use` runs. */
export async function withRuns<Result>(
  sources: string[],
  flags: SourceFlags,
  signal: AbortSignal,
  use: (runs: FoundRun[], skipped: Skipped[]) => Promise<Result>,
): Promise<Result> {
  const [first = ''] = sources;
  const dataDir = flags.dataDir ?? defaultDataDir();
  const follow = flags.follow ?? false;
  const mayBeId = sources.length === 1 && !existsSync(first);
  const recorded = openRecorded(dataDir, mayBeId && APPLICATION_ID.test(first));

  const prometheus = prometheusFrom(flags);

  /** A store that was asked for must answer. The hub's saved one may be down. */
  async function addNodeData(data: RunData, runId: number): Promise<void> {
    try {
      const settings = prometheus ?? readSavedPrometheus(dataDir);
      if (settings) await fillOnce(settings, data, runId, signal.aborted ? undefined : signal);
    } catch (error) {
      if (prometheus || !(error instanceof InputError)) throw error;
      log(`Node data from Prometheus is left out: ${error.message}`);
    }
  }

  const inScratch = (name: string, fill: (scratch: Store) => Promise<number>): FoundRun => ({
    name,
    async read(useRun) {
      const scratch = openStore(IN_MEMORY, 'write');
      try {
        const [data, runId] = [{ ...scratch, nodes: (recorded ?? scratch).nodes }, await fill(scratch)];
        await addNodeData(data, runId);
        return await useRun(readRun(data, runId));
      } finally {
        scratch.close();
      }
    },
  });

  async function useFound(found: Found, choice: ChoiceFlags): Promise<Result> {
    try {
      const files = await chooseFiles(found.files, choice, signal);
      if (follow && files.length > 1)
        throw new InputError('--follow takes one application. Choose it with --app.');
      return await use(
        files.map((file) => inScratch(file.name, (scratch) => importFile(file, scratch, follow, signal))),
        found.skipped,
      );
    } finally {
      await found.close();
    }
  }

  async function useAddress(): Promise<Result> {
    const source = await identifySource(connectionFrom(first, flags), { signal });
    const appId = flags.app ?? source.appId;
    if (source.kind === 'driver' || (appId !== undefined && source.kind !== 'history'))
      return use(
        [inScratch(source.root, (scratch) => readDriver({ ...source, appId }, scratch, follow, signal))],
        [],
      );
    if (appId === undefined)
      throw new InputError(
        `${source.root} has many applications. See them with stokehold list, and choose one with --app.`,
      );
    const attemptId = flags.attempt ?? (appId === source.appId ? source.attemptId : undefined);
    const progress = startProgress(`Downloading the log of ${appId}`);
    const found = findOnHistoryServer(
      { connection: source.connection, appId, attemptId },
      { signal, onBytes: progress.show.bind(progress) },
    );
    return useFound(await found.finally(progress.clear.bind(progress)), {});
  }

  try {
    const known = recorded?.runs
      .list()
      .find(
        ({ header: { app } }) =>
          mayBeId && app.id === first && app.attemptId === (flags.attempt ?? app.attemptId),
      );
    if (known && prometheus)
      log(`${first} is read as the hub recorded it. Give --prometheus to the hub, and open the run there.`);
    if (recorded && known)
      return await use([{ name: first, read: async (useRun) => useRun(readRun(recorded, known.id)) }], []);
    if (mayBeId && APPLICATION_ID.test(first))
      throw new InputError(
        `There is no file ${first}, and no run of that application is recorded in ${dataDir}.`,
      );
    const given = localPathsOf(sources)?.map((path) => ({ path }));
    return await (given ? useFound(await findInFiles(given, signal), flags) : useAddress());
  } finally {
    recorded?.close();
  }
}

/** As `withRuns`, for a command that takes one. `why` begins the message if there are more. */
export function withOneRun(
  sources: string[],
  flags: SourceFlags,
  why: string,
  use: (run: ReadRun) => void | Promise<void>,
): Promise<void> {
  return cancellable((signal) =>
    withRuns(sources, flags, signal, ([run, ...others]) => {
      if (run && others.length === 0) return run.read(use);
      throw new InputError(`${why}, and there are ${others.length + 1}. Choose one with --app.`);
    }),
  );
}

/** Reads every run of every source, one at a time. The sources may be of different kinds. */
export async function eachRun(
  sources: string[],
  flags: SourceFlags,
  signal: AbortSignal,
  use: (run: ReadRun) => void | Promise<void>,
): Promise<void> {
  for (const source of sources) {
    await withRuns([source], flags, signal, async (runs, skipped) => {
      for (const { reason } of skipped) log(`Skipped: ${reason}`);
      for (const run of runs) await run.read(use);
    });
  }
}
