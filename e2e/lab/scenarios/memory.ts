import { pair } from '../../harness/spark/cluster-plan';
import type { Fault } from './scenario';

export const MEMORY_FAULTS: Fault[] = [
  {
    name: 'starved memory',
    expected: 'memory-pressure',
    workers: pair(),
    conf: { 'spark.executor.memory': '480m', 'spark.sql.shuffle.partitions': '4' },
    steps: [{ workload: 'total_by_account', arguments: { millions: 8, accounts: 900_000, tasks: 4 } }],
    faultyStage: { id: 0 },
    twin: { conf: { 'spark.executor.memory': '1500m' } },
  },
  {
    name: 'full heap',
    expected: 'gc-pressure',
    workers: pair(),
    java: true,
    conf: {
      // The table outgrows the old generation, two thirds of the heap, so that every collection is a full one.
      'spark.executor.memory': '512m',
      // Growing the heap and first touching its pages would count as collection time in the twin too.
      'spark.executor.extraJavaOptions': '-XX:InitialRAMPercentage=100 -XX:+AlwaysPreTouch',
    },
    steps: [{ workload: 'describe_events', arguments: { entries: 3_100_000, millions: 44, tasks: 16 } }],
    faultyStage: { id: 0 },
    twin: { conf: { 'spark.executor.memory': '1g' } },
  },
];
