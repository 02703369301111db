import type { RunView } from '../../../src-main/hub/runs/api-types';

/** A run as its screens have it. */
export interface OpenRun extends RunView {
  /** Rises when it is worth asking for its parts again. */
  version: () => number;
}
