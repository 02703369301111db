import { untrack } from 'svelte';
import { on } from 'svelte/events';
import { LIVE_PATH, LIVE_PROTOCOL, type Changed } from '../../src-main/hub/server/api-types';
import { messageOf } from '../../src-main/model/base/errors';
import { askHub } from './hub-client';
import { notify } from './notices.svelte';

const RECONNECT_MS = 1000;
const TICK_MS = 1000;
const REFRESH_PAUSE_MS = 400;
/** A zoom changes the path in every frame, and a hub on this machine would take the core that draws them. */
const NEW_PATH_PAUSE_MS = 120;

const runChanges: Record<number, number> = {};

/** The counters rise when it is worth asking the hub again. */
export const live = $state({
  lost: false,
  connections: 0,
  changes: 0,
  runChanges,
});

/** Listens for the hub's notices until the returned function is called. */
export function connectLive(token: string): () => void {
  let socket: WebSocket;
  let stopped = false;
  function connect(): void {
    if (stopped) return;
    socket = new WebSocket(location.origin.replace(/^http/, 'ws') + LIVE_PATH, [
      LIVE_PROTOCOL,
      `bearer.${token}`,
    ]);
    socket.onopen = () => {
      live.lost = false;
      live.connections++;
    };
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      const { runIds, notices = [] } = JSON.parse(data) as Changed;
      notices.forEach(notify);
      if (document.hidden) return;
      live.changes++;
      for (const id of runIds) live.runChanges[id] = (live.runChanges[id] ?? 0) + 1;
    };
    socket.onclose = () => {
      live.lost = true;
      setTimeout(() => {
        // A socket does not say why it was refused, but a request does.
        askHub('/hub').then(connect, connect);
      }, RECONNECT_MS);
    };
  }
  connect();
  // What changed while the page was hidden was not counted, so everything is asked for again.
  const stopWatching = on(document, 'visibilitychange', () => document.hidden || live.connections++);
  return () => {
    stopWatching();
    stopped = true;
    socket.onclose = null;
    socket.close();
  };
}

/** A version that rises each second while the calling component lives, for what another process may change. */
export function ticker(): () => number {
  let ticks = $state(0);
  $effect(() => {
    const timer = setInterval(() => document.hidden || ticks++, TICK_MS);
    return () => {
      clearInterval(timer);
    };
  });
  return () => ticks;
}

export interface Query<Answer> {
  /** The last answer, which stays through a failure. */
  readonly value: Answer | undefined;
  readonly error: string | undefined;
}

/**
 * Keeps the answer for `path` fresh while the calling component lives: at once when the path changes, and
 * after a pause when `version` does. Only one request is under way at a time, and none while the page is hidden.
 */
export function liveQuery<Answer>(
  path: () => string | undefined,
  version: () => unknown = () => live.changes,
): Query<Answer> {
  let value = $state.raw<Answer>();
  let error = $state<string>();
  let wanted: string | undefined;
  let asked: string | undefined;
  let busy = false;
  let pause: ReturnType<typeof setTimeout> | undefined;

  const hasMovedOn = (): boolean => wanted !== undefined && wanted !== asked;

  async function refresh(): Promise<void> {
    if (busy || wanted === undefined || document.hidden || (pause !== undefined && wanted === asked)) return;
    [busy, asked, wanted] = [true, wanted, undefined];
    try {
      value = await askHub<Answer>(asked);
      error = undefined;
    } catch (failure) {
      error = messageOf(failure);
    }
    if (hasMovedOn()) await new Promise((resume) => setTimeout(resume, NEW_PATH_PAUSE_MS));
    busy = false;
    clearTimeout(pause);
    pause = setTimeout(() => {
      pause = undefined;
      void refresh();
    }, REFRESH_PAUSE_MS);
    void refresh();
  }

  // A path that is worked out again and comes out the same must not count as a change.
  const currentPath = $derived(path());
  const trigger = $derived({ path: currentPath, version: version(), connections: live.connections });
  $effect(() => {
    wanted = trigger.path;
    void untrack(refresh);
  });
  $effect(() => () => (wanted = undefined));
  return {
    get value() {
      return value;
    },
    get error() {
      return error;
    },
  };
}
