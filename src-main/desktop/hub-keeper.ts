import type { HubSettings } from '../hub/settings';
import { launchHub, type HubProcess } from './hub-launcher';

/** A hub that dies more often than this will not mend by being started again. */
const MOST_DEATHS = { count: 3, withinMs: 60_000 };

export interface KeeperEvents {
  onLog: (message: string) => void;
  /** A hub has taken a dead one's place, at this dashboard address. */
  onRestart: (url: string) => void;
  /** It ended cleanly, as when the system asks every process to. */
  onEnd: () => void;
  onFailure: (error: unknown) => void;
}

/** Runs the hub, and starts it again when it dies. */
export function keepHub(
  script: string,
  settings: HubSettings,
  { onLog, onRestart, onEnd, onFailure }: KeeperEvents,
): HubProcess {
  let deathsMs: number[] = [];
  let port: number | undefined;
  let isWanted = true;

  function launch(own: HubSettings): HubProcess {
    const launched = launchHub(script, own, { onLog, onDeath });
    return { ...launched, ready: launched.ready.then((url) => ((port = Number(new URL(url).port)), url)) };
  }

  function onDeath(exitCode: number, wasClean: boolean): void {
    if (!isWanted) return;
    deathsMs = [...deathsMs.filter((ms) => performance.now() - ms < MOST_DEATHS.withinMs), performance.now()];
    if (wasClean) onEnd();
    else if (port === undefined || deathsMs.length > MOST_DEATHS.count)
      onFailure(
        new Error(
          `The hub keeps stopping (exit code ${exitCode}). What it had recorded is kept. Start Stokehold from a terminal to see why.`,
        ),
      );
    else {
      onLog(`The hub stopped unexpectedly (exit code ${exitCode}), and is being started again.`);
      // Its agents and the window know this port. What it was given to open is stored already.
      current = launch({ ...settings, port, anyPortWillDo: true, source: undefined, logPaths: undefined });
      current.ready.then(onRestart, onFailure);
    }
  }

  let current = launch(settings);
  return {
    ready: current.ready,
    stop() {
      isWanted = false;
      return current.stop();
    },
  };
}
