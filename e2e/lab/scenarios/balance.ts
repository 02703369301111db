import { pair } from '../../harness/spark/cluster-plan';
import { hashIds, scoreByKey } from '../../harness/spark/steps';
import type { Fault } from './scenario';

/** Work that is spread badly over a sound cluster. */
export const BALANCE_FAULTS: Fault[] = [
  {
    name: 'one task',
    expected: 'cpu-imbalance:too-few-tasks',
    workers: pair(),
    steps: [hashIds(70, 1)],
    faultyStage: { id: 0 },
    twin: { steps: [hashIds(70, 6)] },
  },
  {
    name: 'hot key',
    expected: 'cpu-imbalance:skew',
    workers: pair(),
    steps: [scoreByKey(22_000, 0.9)],
    faultyStage: { id: 1, task: 'largest' },
    twin: { steps: [scoreByKey(22_000, 0)] },
  },
  {
    name: 'locality wait',
    expected: 'cpu-imbalance:locality-wait',
    workers: pair(),
    steps: [{ workload: 'score_cached', arguments: { records: 18_000, tasks: 12 } }],
    faultyStage: { id: 1 },
    twin: { conf: { 'spark.locality.wait': '0s' } },
  },
  {
    name: 'tiny tasks',
    expected: 'tiny-tasks',
    workers: pair(),
    steps: [hashIds(4, 1800)],
    faultyStage: { id: 0 },
    twin: { steps: [hashIds(4, 6)] },
  },
];
