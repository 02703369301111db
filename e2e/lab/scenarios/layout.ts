import { totalmem } from 'node:os';
import { MIB } from '../../../src-main/model/base/units';
import { pair } from '../../harness/spark/cluster-plan';
import { hashIds, scoreAndTotal } from '../../harness/spark/steps';
import type { Fault } from './scenario';

const halfOfMemory = `${Math.floor(totalmem() / 2 / MIB)}m`;
/** The application's own limit is not what holds it back, and it does not wait for a core that never comes. */
const ASK_FOR_TWO = { 'spark.cores.max': '2', 'spark.scheduler.minRegisteredResourcesRatio': '0.5' };

/** Executors that do not match the nodes, or that come late. */
export const LAYOUT_FAULTS: Fault[] = [
  {
    name: 'late worker',
    expected: 'cpu-imbalance:late-executors',
    workers: [
      { cpus: '0', slots: 2 },
      { cpus: '1', slots: 2, lateMs: 2000 },
    ],
    conf: { 'spark.scheduler.minRegisteredResourcesRatio': '0.5' },
    steps: [scoreAndTotal(24_000, 2)],
    faultyStage: { id: 0 },
    twin: { conf: { 'spark.scheduler.minRegisteredResourcesRatio': '1.0' } },
  },
  {
    name: 'three executors against one',
    expected: 'executor-imbalance:uneven',
    workers: [
      { cpus: '0', slots: 3 },
      { cpus: '1', slots: 1 },
    ],
    conf: { 'spark.executor.cores': '1' },
    steps: [hashIds(80, 4)],
    faultyStage: { id: 0 },
    twin: { workers: pair() },
  },
  {
    name: 'withheld slots',
    expected: 'idle-cores',
    workers: [{ cpus: '0,1', slots: 1 }],
    conf: ASK_FOR_TWO,
    steps: [scoreAndTotal(16_000, 12)],
    faultyStage: { id: 0 },
    twin: { workers: [{ cpus: '0,1', slots: 2 }] },
  },
  {
    name: 'one executor fills the memory',
    expected: 'executor-imbalance:stranded-cores',
    workers: [{ cpus: '0,1', slots: 2 }],
    conf: { 'spark.executor.cores': '1', 'spark.executor.memory': halfOfMemory, ...ASK_FOR_TWO },
    steps: [hashIds(70, 12)],
    faultyStage: { id: 0 },
    twin: { conf: { 'spark.executor.cores': '2' } },
  },
];
