import { messageOf } from '../../model/base/errors';
import { troubleOf } from '../../sources/spark-rest/http/spark-error';
import type { SourceView } from './api-types';

export const POLL_MS = 2000;
const MOST_RETRY_MS = 15_000;
const DENIED_RETRY_MS = 60_000;
const MOST_DENIED_RETRY_MS = 30 * 60_000;

export type SourceStatus = Pick<SourceView, 'state' | 'problem' | 'answeredMs'>;

/** What is done with one saved source while the hub runs. */
export interface SourcePoller {
  /** Asks the server once, and throws if it does not answer. Resolves to how long to rest. */
  poll(): Promise<number>;
  /** What this kind of source has to say, over whether its last poll was answered. */
  describe?(): Partial<SourceView>;
  /** Follows one of a cluster's applications now. Resolves to the run's id. */
  follow?(appId: string): Promise<number>;
  /** The run that an application is being followed as. */
  runOf?(appId: string): number | undefined;
}

/** Refused credentials are tried ever more rarely, since a directory locks an account after a few mistakes. */
export function retryMs(error: unknown, failures: number): number {
  return troubleOf(error) === 'denied'
    ? Math.min(MOST_DENIED_RETRY_MS, DENIED_RETRY_MS * 2 ** (failures - 1))
    : Math.min(MOST_RETRY_MS, POLL_MS * 1.5 ** (failures - 1));
}

/** Polls until `signal` aborts. The function that it gives tells how the last poll went. */
export function keepPolling(
  poller: SourcePoller,
  signal: AbortSignal,
  onChange: () => void,
): () => SourceStatus {
  let status: SourceStatus = { state: 'connecting' };
  let failures = 0;
  let timer: NodeJS.Timeout | undefined;

  async function pass(): Promise<void> {
    let restMs: number;
    try {
      restMs = await poller.poll();
      [status, failures] = [{ state: 'connected', answeredMs: Date.now() }, 0];
    } catch (error) {
      restMs = retryMs(error, ++failures);
      status = { state: 'stale', problem: messageOf(error), answeredMs: status.answeredMs };
    }
    if (signal.aborted) return;
    onChange();
    if (Number.isFinite(restMs)) timer = setTimeout(() => void pass(), restMs);
  }

  signal.addEventListener('abort', () => {
    clearTimeout(timer);
  });
  void pass();
  return () => status;
}
