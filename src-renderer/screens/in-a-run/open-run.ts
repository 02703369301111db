import type { RunView } from '../../../src-main/hub/runs/api-types';
import { liveQuery, type Query } from '../../state/live.svelte';

/** A run as its screens have it. */
export interface OpenRun extends RunView {
  /** Rises when it is worth asking for its parts again. */
  version: () => number;
}

/** Keeps one of a run's parts fresh. `route` follows the run's own path; while it is undefined, nothing is asked. */
export function runQuery<Answer>(run: () => OpenRun, route: () => string | undefined): Query<Answer> {
  return liveQuery(
    () => {
      const own = route();
      return own === undefined ? undefined : `/runs/${run().id}/${own}`;
    },
    () => run().version(),
  );
}
