import { existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { profileOf } from '../../analysis/compare/profile';
import type { Thresholds } from '../../analysis/thresholds';
import { InputError } from '../../model/base/errors';
import type { RunProfile } from '../../model/tuning/run-profile';
import { IN_MEMORY, openStore, type Store } from '../../store/store';
import type { RunKeeper } from '../../tuning/bench';
import { findOnHistoryServer } from '../imports/history-run';
import { findInFiles, type Found } from '../imports/run-file';
import { readRun, type ReadRun, type RunData } from '../observing/observer';
import { saveRecording } from '../observing/recording-export';
import { fillOnce } from '../prometheus/fill-run';
import { readSavedPrometheus } from '../prometheus/saved-settings';

/** An agent sends the sample of a run's last second a little after it. */
const LAST_SAMPLE_MS = 2000;
const PROFILES_KEPT = 200;

async function withFirstRun<Result>(
  found: Found,
  nodes: Store['nodes'] | undefined,
  use: (run: ReadRun) => Result | Promise<Result>,
  addNodes?: (data: RunData, runId: number) => Promise<void>,
): Promise<Result> {
  const scratch = openStore(IN_MEMORY, 'write');
  try {
    const runId = await found.files[0]?.importInto(scratch, {});
    if (runId === undefined) throw new InputError('The event log holds no run.');
    const data = { ...scratch, nodes: nodes ?? scratch.nodes };
    await addNodes?.(data, runId);
    return await use(readRun(data, runId));
  } finally {
    scratch.close();
    await found.close();
  }
}

/** `databasePath` is a hub's, which has the agents' samples if one is running. */
export function createRunKeeper(databasePath: string, thresholds?: Thresholds): RunKeeper {
  const profiles = new Map<string, RunProfile>();
  /** A run that has been made must not be lost to a store that is down. Its diagnosis says that node data is missing. */
  async function addFromPrometheus(data: RunData, runId: number): Promise<void> {
    try {
      const settings = readSavedPrometheus(dirname(databasePath));
      if (settings) await fillOnce(settings, data, runId);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return {
    async record(log, path) {
      const hub = existsSync(databasePath) ? openStore(databasePath, 'read') : undefined;
      try {
        if (hub?.nodes.list().length) await sleep(LAST_SAMPLE_MS);
        const found = await ('path' in log ? findInFiles([log]) : findOnHistoryServer(log, {}));
        await withFirstRun(found, hub?.nodes, (run) => saveRecording(run, path), addFromPrometheus);
      } finally {
        hub?.close();
      }
    },
    async profile(path) {
      // A number is used again after its run has been given up.
      const key = `${statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0} ${path}`;
      const profile =
        profiles.get(key) ??
        (await withFirstRun(await findInFiles([{ path }]), undefined, ({ observed }) =>
          profileOf(observed, thresholds),
        ));
      profiles.delete(key);
      profiles.set(key, profile);
      for (const old of [...profiles.keys()].slice(0, -PROFILES_KEPT)) profiles.delete(old);
      return profile;
    },
  };
}
