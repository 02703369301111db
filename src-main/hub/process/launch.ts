import { printable } from '../../model/base/errors';

/** How the command line and the desktop app that it starts understand each other. */

/** Holds the HubSettings as JSON. */
export const SETTINGS_VARIABLE = 'STOKEHOLD_HUB_SETTINGS';
/** Holds an Attachment as JSON, in place of those. */
export const ATTACH_VARIABLE = 'STOKEHOLD_ATTACH';
/** Begins the app's own lines on standard error, among Chromium's. */
export const LOG_PREFIX = 'stokehold: ';
/** The app logs this once its window shows the dashboard. */
export const WINDOW_OPEN = 'The window is open.';
/** Or this, and ends. */
export const HANDED_OVER =
  'The app is open on this data folder already. Its window takes over, with the options that it was started with.';
export const EXIT = { failOnTripped: 1, badInput: 2, cancelled: 130, internalFault: 70 };

/** A hub elsewhere. Without a token, its page asks for one. */
export interface Attachment {
  address: string;
  token?: string;
}

/** Progress and errors. Standard output is for results alone. */
export function log(message: string): void {
  console.error(LOG_PREFIX + printable(message));
}
