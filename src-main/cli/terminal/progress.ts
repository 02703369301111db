import { log } from '../../hub/process/launch';
import { printable } from '../../model/base/errors';
import { formatBytes, formatShare } from '../../model/base/units';

/** Quick work shows nothing. A terminal gets one line that changes, and a CI log a new line now and then. */
const FIRST_AFTER_MS = 1000;
const EVERY_MS = process.stderr.isTTY ? 200 : 5000;
const CLEAR_LINE = '\r\x1b[K';

export interface Progress {
  show(doneBytes: number): void;
  clear(): void;
}

export function startProgress(doing: string, totalBytes?: number): Progress {
  let dueMs = performance.now() + FIRST_AFTER_MS;
  let isOnScreen = false;
  return {
    show(doneBytes) {
      if (performance.now() < dueMs) return;
      dueMs = performance.now() + EVERY_MS;
      const amount = totalBytes
        ? `${formatShare(Math.min(1, doneBytes / totalBytes))} of ${formatBytes(totalBytes)}`
        : formatBytes(doneBytes);
      isOnScreen = process.stderr.isTTY;
      if (isOnScreen)
        process.stderr.write(
          CLEAR_LINE + printable(`${amount}: ${doing}`).slice(0, process.stderr.columns - 1),
        );
      else log(`${doing}: ${amount}`);
    },
    clear() {
      if (isOnScreen) process.stderr.write(CLEAR_LINE);
      [dueMs, isOnScreen] = [Infinity, false];
    },
  };
}
