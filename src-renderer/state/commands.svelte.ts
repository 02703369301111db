import {
  COMMANDS,
  keysOf,
  type CommandId,
  type DesktopMessage,
} from '../../src-main/model/base/window-commands';
import { tell } from './notices.svelte';
import { CLUSTER_LINK, compareLink, LIBRARY_LINK, plannerLink, SETTINGS_LINK, tuneLink } from './places';
import { session } from './session.svelte';

/** A line of the command palette. */
export interface Offer {
  kind: string;
  label: string;
  hint?: string;
  /** A link to follow, or something to do. */
  action: string | (() => void);
}

const IS_MAC = navigator.userAgent.includes('Mac OS');
const FOCUS_TRIES = 40;

export const COMMAND_IDS = Object.keys(COMMANDS) as CommandId[];
export const dialogs = $state<{ open?: 'palette' | 'shortcuts' }>({});
/** The screen that is showing may add to the palette. */
export const screenOffers: { of?: (typed: string) => Offer[] } = {};

export function screenLinks(): Record<
  'cluster' | 'library' | 'planner' | 'compare' | 'tune' | 'settings',
  string
> {
  const { place } = session;
  const runId = 'runId' in place ? place.runId : undefined;
  const comparing = { before: runId === undefined ? [] : [runId], after: [], aim: 'time' };
  return {
    cluster: CLUSTER_LINK,
    library: LIBRARY_LINK,
    planner: plannerLink(runId),
    compare: compareLink(place.screen === 'compare' ? place : comparing),
    tune: tuneLink(),
    settings: SETTINGS_LINK,
  };
}

/** The field may be on a screen that is still loading. */
function focusOn(selector: string, tries = FOCUS_TRIES): void {
  const field = document.querySelector<HTMLElement>(selector);
  if (field) field.focus();
  else if (tries > 0) setTimeout(focusOn, 50, selector, tries - 1);
}

const SEARCH_FIELD = 'main input[type=search]';

export function runCommand(id: CommandId): void {
  if (id === 'palette' || id === 'shortcuts') dialogs.open = id;
  else if (id === 'back' || id === 'forward') history[id]();
  else if (id === 'find') focusOn(SEARCH_FIELD, 0);
  else if (id === 'open-file' || id === 'open-folder') document.getElementById(id)?.click();
  else if (id === 'connect') {
    location.hash = CLUSTER_LINK;
    focusOn('#address');
  } else location.hash = screenLinks()[id];
}

export function isTyping({ target }: KeyboardEvent): boolean {
  return target instanceof Element && target.closest('input, select, textarea, dialog') !== null;
}

export function onShortcut(event: KeyboardEvent): void {
  const pressed = [
    (IS_MAC ? event.metaKey : event.ctrlKey) && 'CmdOrCtrl',
    event.altKey && 'Alt',
    event.shiftKey && 'Shift',
    event.key.length === 1 ? event.key.toUpperCase() : event.key.replace('Arrow', ''),
  ];
  const id = COMMAND_IDS.find((one) => keysOf(one) === pressed.filter(Boolean).join('+'));
  if (!id || (event.altKey && isTyping(event))) return;
  // Without a table to search, the browser's own search is the better one.
  if (id === 'find' && !document.querySelector(SEARCH_FIELD)) return;
  event.preventDefault();
  runCommand(id);
}

export function onDesktopMessage(event: Event): void {
  const { detail } = event as CustomEvent<DesktopMessage>;
  if ('command' in detail) runCommand(detail.command);
  else if ('page' in detail) location.hash = detail.page;
  else tell(detail);
}

export function keysLabel(id: CommandId): string | undefined {
  return keysOf(id)?.replace('CmdOrCtrl', IS_MAC ? '⌘' : 'Ctrl');
}
