import { InputError } from '../../model/base/errors';
import { sum } from '../../model/base/statistics';
import type { App, RunHeader, RunUpdate } from '../../model/run/run';
import { survey, type Given, type Skipped } from '../../sources/event-log/files/survey';
import { peekApp, readLog, type LogReading } from '../../sources/event-log/read-log';
import { peekRecording, readRecording } from '../../sources/recording/read';
import { tidyRun, type ImportTarget } from './tidy-run';

export interface ImportOptions extends Omit<LogReading, 'onUpdate'> {
  /** Told of each change once the run has been read as far as it goes. */
  onChange?: (runId: number, header: RunHeader) => void;
}

/** An event log or a recording: one run that can be brought into a store. */
export interface RunFile {
  name: string;
  bytes: number;
  /** Undefined if its start cannot be read. */
  peek(): Promise<App | undefined>;
  /** Resolves to the run's id. If it fails or is stopped early, a run that was new is gone again. */
  importInto(target: ImportTarget, options: ImportOptions): Promise<number>;
}

/** The runs found in what the user gave. */
export interface Found {
  files: RunFile[];
  skipped: Skipped[];
  /** Removes what was downloaded or unpacked. */
  close(): Promise<void>;
}

type Read = (onUpdate: (update: RunUpdate) => void, runId: () => number) => Promise<void>;

export async function importWith(
  read: Read,
  target: ImportTarget,
  { onChange }: ImportOptions,
): Promise<number> {
  let runId = 0;
  try {
    await read(
      (update) => {
        runId = target.runs.fill(update);
        if (update.header.state === 'loading') return;
        // A killed driver's log shows work running after the driver has been seen to go.
        if (update.header.state !== 'ended') tidyRun(target, runId);
        onChange?.(runId, update.header);
      },
      () => runId,
    );
    return runId;
  } catch (error) {
    tidyRun(target, runId);
    throw error;
  }
}

/** What is wrong with a file is told when it is read. */
function orUnknown(error: unknown): undefined {
  if (!(error instanceof InputError)) throw error;
}

export async function findInFiles(given: Given[], signal?: AbortSignal): Promise<Found> {
  const { logs, recordings, ...rest } = await survey(given, signal);
  const fromLogs = logs.map((log): RunFile => ({
    name: log.name,
    bytes: sum(log.pieces.map(({ size }) => size)),
    peek: () => peekApp(log).catch(orUnknown),
    importInto: (target, options) =>
      importWith((onUpdate) => readLog(log, { ...options, onUpdate }), target, options),
  }));
  const fromRecordings = recordings.map((file): RunFile => ({
    name: file.name,
    bytes: file.size,
    peek: () => peekRecording(file).catch(orUnknown),
    importInto(target, options) {
      const read: Read = (onUpdate, runId) =>
        readRecording(file, {
          ...options,
          onUpdate,
          onNode(node) {
            target.recordedNodes.saveNode(runId(), node);
          },
          onSamples(host, samples) {
            target.recordedNodes.saveSamples(runId(), host, samples);
          },
        });
      return importWith(read, target, options);
    },
  }));
  return { ...rest, files: [...fromLogs, ...fromRecordings] };
}

/** With their applications, the latest to start first. */
export async function identified(
  files: RunFile[],
  signal?: AbortSignal,
): Promise<{ file: RunFile; app?: App }[]> {
  const all = [];
  for (const file of files) {
    signal?.throwIfAborted();
    all.push({ file, app: await file.peek() });
  }
  return all.sort((a, b) => (b.app?.startMs ?? 0) - (a.app?.startMs ?? 0));
}
