import { pair } from '../../harness/spark/cluster-plan';
import { hashIds, scoreByKey, shuffleBlobs } from '../../harness/spark/steps';
import type { Scenario } from './scenario';

const workers = pair({ megabits: 1000 });
const conf = { 'spark.executor.memory': '2g', 'spark.sql.shuffle.partitions': '4' };

export const HEALTHY: Scenario[] = [
  {
    name: 'healthy mix',
    workers,
    conf,
    steps: [hashIds(20, 12), shuffleBlobs(200), scoreByKey(6000, 0), { workload: 'join_and_cache' }],
  },
  {
    name: 'TPC-H subset',
    workers,
    conf,
    steps: [{ workload: 'report_on_orders', arguments: { scale: 0.2, tasks: 4 } }],
  },
  {
    name: 'word count',
    workers,
    steps: [{ workload: 'count_words', arguments: { lines: 800_000, tasks: 6 } }],
  },
  {
    name: 'cached regression',
    workers,
    conf,
    steps: [{ workload: 'fit_model', arguments: { millions: 6, tasks: 4, rounds: 8 } }],
  },
];
