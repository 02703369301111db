import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { InputError, messageOf } from '../../../model/base/errors';
import { formatBytes, formatDuration } from '../../../model/base/units';
import type { App } from '../../../model/run/run';
import { withSparkApi, type SparkApi } from '../api';
import { applicationPath } from '../attempts';
import type { Connection } from '../http/connection';
import { SparkError } from '../http/spark-error';
import { findAttempt } from './history';
import type { RunName } from './types';

const IDLE_TIMEOUT_MS = 120_000;
const ZIP_ENTRY = Buffer.from('PK\x03\x04', 'latin1');
const ZIP_END = Buffer.from('PK\x05\x06', 'latin1');
const ZIP_END_BYTES = 22;

/** The server describes the run but does not hand over its logs, so its REST API is the way to read it. */
export class LogsRefusedError extends SparkError {
  constructor(root: string, appId: string, how: string) {
    super('forbidden', `${root} does not hand over the event log of ${appId} (${how}).`);
  }
}

export interface DownloadOptions {
  /** The download then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Told how many bytes have come so far. Spark zips as it sends, so the total is not known. */
  onBytes?: (bytes: number) => void;
  /** How long the server may send nothing. */
  idleTimeoutMs?: number;
}

export interface Download {
  app: App;
  completed: boolean;
  bytes: number;
}

/** Resolves to the size of the zip, or to what came in its place. */
async function saveZip(
  api: SparkApi,
  app: App,
  toFile: string,
  signal: AbortSignal,
  onBytes: (bytes: number) => void,
): Promise<number | string> {
  const answer = await api
    .open(`/api/v1${applicationPath(app.id, app.attemptId)}/logs`, signal)
    .catch((error: unknown) => {
      if (signal.aborted || !(error instanceof SparkError)) throw error;
      return error.message.replace(/\.$/, '');
    });
  if (typeof answer === 'string') return answer;
  if (answer.status !== 200) {
    answer.body.destroy();
    return `HTTP ${answer.status}`;
  }
  let [head, tail] = [Buffer.alloc(0), Buffer.alloc(0)];
  let bytes = 0;
  const brokeOff = (cause: string): SparkError =>
    new SparkError(
      'unreachable',
      `The download of ${app.id} from ${api.root} broke off after ${formatBytes(bytes)}: ${cause}. Try again.`,
    );
  async function* chunks(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of body) {
        head = Buffer.concat([head, chunk.subarray(0, ZIP_ENTRY.length - head.length)]);
        if (!head.equals(ZIP_ENTRY.subarray(0, head.length))) return;
        tail = Buffer.concat([tail, chunk.subarray(-ZIP_END_BYTES)]).subarray(-ZIP_END_BYTES);
        onBytes((bytes += chunk.length));
        yield chunk;
      }
    } catch {
      throw brokeOff(signal.aborted ? messageOf(signal.reason) : 'the connection was closed');
    }
  }
  await pipeline(chunks(answer.body), createWriteStream(toFile, { mode: 0o600 })).catch((error: unknown) => {
    answer.body.destroy();
    throw error instanceof SparkError
      ? error
      : new InputError(`${toFile} cannot be written: ${messageOf(error)}`);
  });
  if (!head.equals(ZIP_ENTRY)) return 'its answer is not a zip of logs';
  // A gateway may end its answer in good order when the server behind it has died.
  if (!tail.subarray(0, ZIP_END.length).equals(ZIP_END)) throw brokeOff('the zip has no end');
  return bytes;
}

/**
 * Saves one attempt's event logs, the latest if none is named, as a zip. `connection.url` is the History Server's
 * root. A download that fails leaves no file.
 */
export function downloadEventLogs(
  connection: Connection,
  run: RunName,
  toFile: string,
  { signal, onBytes, idleTimeoutMs = IDLE_TIMEOUT_MS }: DownloadOptions = {},
): Promise<Download> {
  async function download(api: SparkApi): Promise<Download> {
    const { app, completed } = await findAttempt(api, run);
    const request = new AbortController();
    const stop = (): void => {
      request.abort(new Error(`nothing came for ${formatDuration(idleTimeoutMs)}`));
    };
    const idle = setTimeout(stop, idleTimeoutMs);
    signal?.addEventListener('abort', stop);
    try {
      const outcome = await saveZip(api, app, toFile, request.signal, (bytes) => {
        idle.refresh();
        onBytes?.(bytes);
      });
      if (typeof outcome === 'number') return { app, completed, bytes: outcome };
      // If this fails too, it is the server that is down or the session that is over.
      await findAttempt(api, run);
      throw new LogsRefusedError(api.root, app.id, outcome);
    } catch (error) {
      await rm(toFile, { force: true }).catch(() => undefined);
      throw error;
    } finally {
      clearTimeout(idle);
      signal?.removeEventListener('abort', stop);
    }
  }
  return withSparkApi(connection, download, { signal }).catch((error: unknown) => {
    signal?.throwIfAborted();
    throw error;
  });
}
