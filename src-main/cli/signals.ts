/** Calls `stop` on Ctrl-C or a request to terminate. A second one ends the process at once. */
export function onStopSignal(stop: () => void): void {
  process.once('SIGINT', stop).once('SIGTERM', stop);
}
