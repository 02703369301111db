import type { WebSocket } from 'ws';
import type { Changed } from './api-types';

const GATHER_MS = 200;
/** Notices are tiny, so a viewer with this much unread has stopped reading. */
const MOST_UNREAD_BYTES = 64 * 1024;

export interface LiveFeed {
  add(socket: WebSocket): void;
  changed(runId?: number): void;
  close(): void;
}

/** Tells viewers that something changed, not what: each fetches what it shows, at its own pace. */
export function createLiveFeed(): LiveFeed {
  const viewers = new Set<WebSocket>();
  const runIds = new Set<number>();
  let timer: NodeJS.Timeout | undefined;

  function send(): void {
    const notice: Changed = { type: 'changed', runIds: [...runIds] };
    runIds.clear();
    timer = undefined;
    for (const viewer of viewers) {
      if (viewer.bufferedAmount > MOST_UNREAD_BYTES) viewer.terminate();
      else viewer.send(JSON.stringify(notice));
    }
  }

  return {
    add(socket) {
      viewers.add(socket);
      socket.on('close', () => viewers.delete(socket));
      socket.on('error', socket.terminate.bind(socket));
    },
    changed(runId) {
      if (viewers.size === 0) return;
      if (runId !== undefined) runIds.add(runId);
      timer ??= setTimeout(send, GATHER_MS);
    },
    close() {
      clearTimeout(timer);
      for (const viewer of viewers) viewer.terminate();
      viewers.clear();
    },
  };
}
