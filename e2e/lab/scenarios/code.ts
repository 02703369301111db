import { pair } from '../../harness/spark/cluster-plan';
import type { Step } from '../../harness/spark/spark-app';
import { exportEvents } from '../../harness/spark/steps';
import type { Fault } from './scenario';

const fill = (reuse: boolean): Step => ({
  workload: 'fill_buffers',
  arguments: { records: 4000, tasks: 8, reuse },
});
const label = (broadcast: boolean): Step => ({
  workload: 'label_events',
  arguments: { entries: 250_000, millions: 12, tasks: 100, broadcast },
});
const rank = (onDriver: boolean): Step => ({
  workload: 'rank_documents',
  arguments: { documents: 14_000, tasks: 6, on_driver: onDriver },
});

/** Work that need not be done, or not where it is. */
export const CODE_FAULTS: Fault[] = [
  {
    name: 'unbuffered writes',
    expected: 'sys-time:system-calls',
    workers: pair(),
    steps: [exportEvents(0)],
    faultyStage: { id: 0 },
    twin: { steps: [exportEvents(65_536)] },
  },
  {
    name: 'a new buffer for each record',
    expected: 'sys-time:huge-page-faults',
    workers: pair(),
    steps: [fill(false)],
    faultyStage: { id: 0 },
    twin: { steps: [fill(true)] },
  },
  {
    name: 'fat closure',
    expected: 'heavy-closure',
    workers: pair(),
    java: true,
    steps: [label(false)],
    faultyStage: { id: 0 },
    twin: { steps: [label(true)] },
  },
  {
    name: 'shuffled small table',
    expected: 'avoidable-shuffle',
    workers: pair(),
    conf: {
      'spark.executor.memory': '2g',
      'spark.sql.shuffle.partitions': '6',
      'spark.sql.autoBroadcastJoinThreshold': '-1',
    },
    steps: [{ workload: 'price_sales', arguments: { millions: 24, tasks: 6 } }],
    faultyStage: { id: 0 },
    twin: { conf: { 'spark.sql.autoBroadcastJoinThreshold': '10m' } },
  },
  {
    name: 'large collect',
    expected: 'driver-bound',
    workers: pair(),
    steps: [rank(true)],
    faultyStage: { id: 0 },
    twin: { steps: [rank(false)] },
  },
];
