import { pair } from '../../harness/spark/cluster-plan';
import type { Step } from '../../harness/spark/spark-app';
import { scoreAndTotal, shuffleBlobs } from '../../harness/spark/steps';
import type { Fault } from './scenario';

const withLibrary = (scheme: 'file' | 'local'): Step[] => [
  { workload: 'add_library', arguments: { megabytes: 80, scheme } },
  scoreAndTotal(6000, 6),
];

export const LINK_FAULTS: Fault[] = [
  {
    name: 'slow link',
    expected: 'network-saturation:link-full',
    workers: pair({ megabits: 40 }),
    steps: [shuffleBlobs(300)],
    faultyStage: { id: 1 },
    twin: { workers: pair({ megabits: 400 }) },
  },
  {
    name: 'slow link of unknown speed',
    expected: 'network-saturation:flat-top',
    workers: pair({ megabits: 40, speedUnknown: true }),
    steps: [shuffleBlobs(300)],
    faultyStage: { id: 1 },
    twin: { workers: pair({ megabits: 400, speedUnknown: true }) },
  },
  {
    name: 'fat jar',
    expected: 'slow-startup',
    head: { megabits: 100 },
    workers: pair({ megabits: 1000 }),
    steps: withLibrary('file'),
    faultyStage: { id: 0 },
    twin: { steps: withLibrary('local') },
  },
];
