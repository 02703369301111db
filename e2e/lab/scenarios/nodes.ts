import { pair } from '../../harness/spark/cluster-plan';
import { hashIds, scoreAndTotal } from '../../harness/spark/steps';
import type { Fault } from './scenario';

/** A sound job on a node that something else disturbs. Each twin is left in peace. */
export const NODE_FAULTS: Fault[] = [
  {
    name: 'CPU hog',
    expected: 'slow-node:busy-neighbour',
    workers: pair(),
    steps: [hashIds(64, 32)],
    faultyStage: { id: 0 },
    disturbance: { kind: 'cpu-hog', afterMs: 4000 },
    twin: {},
  },
  {
    name: 'disk hog',
    expected: 'disk-saturation',
    workers: pair(),
    steps: [{ workload: 'commit_batches', arguments: { batches: 400, tasks: 16 } }],
    faultyStage: { id: 0 },
    disturbance: { kind: 'disk-hog', afterMs: 3000 },
    twin: {},
  },
  {
    name: 'killed executor',
    expected: 'failures:executor-lost',
    workers: pair(),
    steps: [scoreAndTotal(15_000, 20)],
    faultyStage: { id: 0 },
    disturbance: { kind: 'kill-executor', afterMs: 8000 },
    twin: {},
  },
];
