import { randomBytes } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../model/base/errors';
import { highestBy } from '../model/base/statistics';
import { counted, formatDuration } from '../model/base/units';
import { clusterManager, type SparkSettings } from '../model/run/spark-settings';
import type { Launch, Progress } from '../model/tuning/experiment';
import type { Connection } from '../sources/spark-rest/http/connection';
import { SparkError } from '../sources/spark-rest/http/spark-error';
import { killSubmitted, reportedFailure, WAIT_FOR_THE_END } from './cluster-mode';
import { readOutput, startProcess } from './job-process';
import { declaredSettings, inClusterMode } from './job-settings';
import { findInFolder, findOnServer, logFolderOf, TAG_KEY, type LogFinder, type OwnLog } from './own-log';
import { withSettings } from './submit-line';

const POLL_MS = 1000;
const OUTPUT_BYTES = 1_000_000;
/** How long a log may take to show, on a shared folder or a History Server, once spark-submit has exited. */
const LOG_PATIENCE_MS = { succeeded: 180_000, failed: 25_000 };

export interface JobRequest {
  launch: Launch;
  overrides: Record<string, string | null>;
  outputPath: string;
  /** For the event log, unless the job has a place for it. */
  logFolder: string;
  history?: Connection;
  timeoutMs?: number;
  signal: AbortSignal;
  onProgress: (news: Pick<Progress, 'jobPid' | 'tag' | 'appId'>) => void;
  onNotice: (message: string) => void;
}

export interface JobResult {
  /** Absent only for a job that failed. */
  log?: OwnLog;
  /** Goes on from "the run". */
  failure?: string;
}

function logRoute(
  request: JobRequest,
  declared: SparkSettings,
  tag: string,
): { conf: SparkSettings; find: LogFinder } {
  const { launch, history, logFolder, signal } = request;
  const conf = { 'spark.eventLog.enabled': 'true', [TAG_KEY]: tag };
  if (history) return { conf, find: findOnServer(history, tag, signal) };
  const folder = logFolderOf(launch, declared) ?? logFolder;
  if (folder === logFolder) mkdirSync(folder, { recursive: true });
  return { conf: { ...conf, 'spark.eventLog.dir': `file:${folder}` }, find: findInFolder(folder, tag) };
}

function resultOf(logs: OwnLog[], failure: string | undefined, { history }: JobRequest): JobResult {
  const log = highestBy(logs, ({ app }) => app.startMs);
  if (!log && failure === undefined)
    throw new InputError(
      `The job ended, but its event log was not found${history ? ` on ${history.url}` : ''}. It started no Spark application, or its code sets spark.eventLog.enabled or spark.eventLog.dir. Name the place with --log-dir or --history.`,
    );
  const applications = new Set(logs.map(({ app }) => app.id)).size;
  if (applications > 1 && failure === undefined)
    throw new InputError(
      `The job started ${applications} Spark applications, and only a job with one can be tuned.`,
    );
  return {
    log,
    failure: failure ?? (logs.length > 1 ? `needed ${counted(logs.length, 'attempt')}` : undefined),
  };
}

/** Runs the job once, to its end. If `signal` or an error cuts that short, the job has been stopped when this rejects. */
export async function launchJob(request: JobRequest): Promise<JobResult> {
  const {
    launch,
    overrides,
    outputPath,
    history,
    timeoutMs = Infinity,
    signal,
    onProgress,
    onNotice,
  } = request;
  const declared = declaredSettings(launch);
  const isRemote = inClusterMode(declared);
  const tag = randomBytes(8).toString('hex');
  const { conf, find } = logRoute(request, declared, tag);
  const waiting = isRemote ? WAIT_FOR_THE_END[clusterManager(declared)] : undefined;
  signal.throwIfAborted();
  rmSync(outputPath, { force: true });
  const job = startProcess(
    withSettings(launch.command, { ...overrides, ...conf, ...waiting }),
    launch.folder,
    outputPath,
  );
  const deadlineMs = performance.now() + timeoutMs;
  const state: { logs: OwnLog[]; exit?: { failure?: string; atMs: number }; trouble?: SparkError } = {
    logs: [],
  };
  const exited = job.ended.then((failure) => {
    state.exit = {
      failure: failure ?? (isRemote ? reportedFailure(outputPath) : undefined),
      atMs: performance.now(),
    };
  });

  async function look(): Promise<void> {
    try {
      state.logs = await find(history ? readOutput(outputPath, 'start', OUTPUT_BYTES) : '');
      state.trouble = undefined;
    } catch (error) {
      if (!(error instanceof SparkError)) throw error;
      state.trouble = error;
    }
    if (state.logs[0]) onProgress({ appId: state.logs[0].app.id });
  }

  function isSettled({ failure, atMs }: { failure?: string; atMs: number }): boolean {
    const latest = highestBy(state.logs, ({ app }) => app.startMs);
    if (latest?.isFinished || !(isRemote || history)) return true;
    // A submitter that cannot wait leaves the job running, with only its log to say when it ends.
    if (latest && isRemote && failure === undefined) return false;
    return performance.now() - atMs > LOG_PATIENCE_MS[failure === undefined ? 'succeeded' : 'failed'];
  }

  async function stop(): Promise<void> {
    const isOver =
      state.exit && (state.exit.failure !== undefined || state.logs.some((log) => log.isFinished));
    await job.stop();
    const remedy =
      isRemote && !isOver
        ? await killSubmitted(launch, declared, outputPath, state.logs[0]?.app.id)
        : undefined;
    if (remedy !== undefined) onNotice(remedy);
  }

  try {
    onProgress({ jobPid: job.pid, tag });
    for (;;) {
      const { exit } = state;
      if (exit || (!history && state.logs.length === 0)) await look();
      if (exit && isSettled(exit)) {
        if (state.trouble && exit.failure === undefined) throw state.trouble;
        return resultOf(state.logs, exit.failure, request);
      }
      if (performance.now() > deadlineMs && (!exit || isRemote)) {
        await stop();
        return { failure: `was stopped at its time limit of ${formatDuration(timeoutMs)}` };
      }
      const pause = sleep(POLL_MS, undefined, { signal });
      await Promise.race(exit ? [pause] : [pause, exited]);
    }
  } catch (error) {
    await stop();
    throw error;
  }
}
