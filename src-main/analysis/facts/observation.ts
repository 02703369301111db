import type { NodeSeries } from '../../model/nodes/node-series';
import type { Run } from '../../model/run/run';

/** Everything that a diagnosis is made from. */
export interface Observation {
  run: Run;
  /** By executor id, the samples from its machine. Their times are the hub's: see `run.clockOffsetMs`. */
  nodeOfExecutor: Map<string, NodeSeries>;
}
