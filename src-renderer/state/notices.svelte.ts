import type { Notice } from '../../src-main/hub/server/api-types';
import { desktop } from './desktop';
import { layout } from './layout.svelte';
import { runLink } from './places';

const MOST_TOASTS = 3;
const TOAST_MS = 15_000;

export interface Toast {
  title: string;
  body: string;
  link?: string;
}

export const toasts = $state<(Toast & { id: number })[]>([]);
let lastId = 0;

export function dismiss(id: number): void {
  const place = toasts.findIndex((toast) => toast.id === id);
  if (place >= 0) toasts.splice(place, 1);
}

export function tell(toast: Toast): void {
  toasts.push({ ...toast, id: ++lastId });
  toasts.splice(0, toasts.length - MOST_TOASTS);
  setTimeout(dismiss, TOAST_MS, lastId);
}

/** A page that came over plain HTTP from another machine has no notifications. */
export function systemPermission(): NotificationPermission {
  return 'Notification' in globalThis ? Notification.permission : 'denied';
}

/** In the window, and by the system too if the user is elsewhere. */
export function notify({ kind, runId, findingId, title, body }: Notice): void {
  if (!(kind === 'critical' ? layout.notifiesCritical : layout.notifiesEnded)) return;
  const link = runLink(runId, findingId);
  tell({ title, body, link });
  if (document.hasFocus() || systemPermission() !== 'granted') return;
  // Linux's notification servers read a body as markup.
  const plain = body.replaceAll('<', '‹').replaceAll('>', '›');
  new Notification(title, { body: plain, tag: link }).onclick = () => {
    location.hash = link;
    if (desktop) desktop.bringToFront();
    else focus();
  };
}
