import type { WebSocket } from 'ws';
import type { Changed, Notice } from './api-types';

const GATHER_MS = 200;
const BEAT_MS = 10_000;

export interface LiveFeed {
  add(socket: WebSocket): void;
  changed(runId?: number): void;
  announce(notice: Notice): void;
  close(): void;
}

/** Tells viewers that something changed, not what: each fetches what it shows, at its own pace. */
export function createLiveFeed(): LiveFeed {
  const viewers = new Set<WebSocket>();
  /** Pinged, and yet to answer. A viewer that has stopped reading is let go, with what it has not read. */
  const silent = new WeakSet<WebSocket>();
  const heartbeat = setInterval(() => {
    for (const viewer of viewers) {
      if (silent.has(viewer)) viewer.terminate();
      else viewer.ping();
      silent.add(viewer);
    }
  }, BEAT_MS);
  const runIds = new Set<number>();
  const notices: Notice[] = [];
  let timer: NodeJS.Timeout | undefined;

  function send(): void {
    const changed: Changed = { type: 'changed', runIds: [...runIds] };
    if (notices.length > 0) changed.notices = notices.splice(0);
    runIds.clear();
    timer = undefined;
    for (const viewer of viewers) viewer.send(JSON.stringify(changed));
  }

  return {
    add(socket) {
      viewers.add(socket);
      socket.on('close', () => viewers.delete(socket));
      socket.on('pong', () => silent.delete(socket));
      // A viewer has nothing to say.
      socket.on('message', socket.terminate.bind(socket));
      socket.on('error', socket.terminate.bind(socket));
    },
    changed(runId) {
      if (viewers.size === 0) return;
      if (runId !== undefined) runIds.add(runId);
      timer ??= setTimeout(send, GATHER_MS);
    },
    announce(notice) {
      if (viewers.size === 0) return;
      notices.push(notice);
      timer ??= setTimeout(send, GATHER_MS);
    },
    close() {
      clearInterval(heartbeat);
      clearTimeout(timer);
      for (const viewer of viewers) viewer.terminate();
      viewers.clear();
    },
  };
}
