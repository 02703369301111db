import { EXIT, log } from '../../hub/process/launch';

/** Calls `stop` on Ctrl-C or a request to terminate. A second one ends the process at once. */
export function onStopSignal(stop: () => void): void {
  process.once('SIGINT', stop).once('SIGTERM', stop);
}

/** Runs work that Ctrl-C asks to stop, so that it can remove its temporary files first. */
export async function cancellable(
  work: (signal: AbortSignal) => Promise<void>,
  alsoOn: NodeJS.Signals[] = [],
): Promise<void> {
  const stopping = new AbortController();
  const stop = (): void => {
    stopping.abort();
  };
  onStopSignal(stop);
  for (const name of alsoOn) process.on(name, stop);
  await work(stopping.signal).catch((error: unknown) => {
    if (!stopping.signal.aborted) throw error;
    log('Cancelled.');
    process.exitCode = EXIT.cancelled;
  });
}
