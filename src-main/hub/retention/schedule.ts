import { messageOf } from '../../model/base/errors';
import type { RetentionStore } from '../../store/retention-store';
import type { ThreadClient } from '../process/thread';
import type { Sweeper } from './sweeper';

const DAY_MS = 86_400_000;
const EVERY_MS = 5 * 60_000;
/** Work and rest alternate in turns this long, so a backlog takes at most half a core. */
const TURN_MS = 1000;

/** How long samples are kept as they came, and how long at all. */
export interface Retention {
  detailMs: number;
  historyMs: number;
}

export const DEFAULT_RETENTION: Retention = { detailMs: 2 * DAY_MS, historyMs: 90 * DAY_MS };

export function startRetention(
  { detailMs, historyMs }: Retention,
  store: RetentionStore,
  sweeper: ThreadClient<Sweeper>,
  onProblem: (message: string) => void,
): { close(): Promise<void> } {
  let closed = false;
  let timer = setTimeout(() => void turn());

  async function turn(): Promise<void> {
    const cutoffs = { rollUpMs: Date.now() - detailMs, dropMs: Date.now() - historyMs };
    let isDone = true;
    try {
      if (store.hasSamplesBefore(cutoffs.rollUpMs)) isDone = await sweeper.ask('sweep', cutoffs, TURN_MS);
    } catch (error) {
      if (!closed) onProblem(`Old samples could not be rolled up: ${messageOf(error)}`);
    }
    if (!closed) timer = setTimeout(() => void turn(), isDone ? EVERY_MS : TURN_MS);
  }

  return {
    close() {
      closed = true;
      clearTimeout(timer);
      return sweeper.close();
    },
  };
}
