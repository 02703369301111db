import { BAD_INPUT_EXIT_CODE, LOG_PREFIX } from '../hub/launch';
import { printable } from '../model/errors';

export const EXIT = { failOnTripped: 1, badInput: BAD_INPUT_EXIT_CODE, internalFault: 70 };

/** Progress and errors. Standard output is for results alone. */
export function log(message: string): void {
  console.error(LOG_PREFIX + printable(message));
}

/** Calls `stop` on Ctrl-C or a request to terminate. A second one ends the process at once. */
export function onStopSignal(stop: () => void): void {
  process.once('SIGINT', stop).once('SIGTERM', stop);
}
