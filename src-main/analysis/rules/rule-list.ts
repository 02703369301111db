import { failures } from './application/failures';
import { settings } from './application/settings';
import { avoidableShuffle } from './code/avoidable-shuffle';
import { dataSkew } from './code/data-skew';
import { driverBound } from './code/driver-bound';
import { heavyClosure } from './code/heavy-closure';
import { diskSaturation } from './machines/disk-saturation';
import { executorImbalance } from './machines/executor-imbalance';
import { idleCores } from './machines/idle-cores';
import { networkSaturation } from './machines/network-saturation';
import { slowNode } from './machines/slow-node';
import { sysTime } from './machines/sys-time';
import { cachePressure } from './memory/cache-pressure';
import { gcPressure } from './memory/gc-pressure';
import { memoryPressure } from './memory/memory-pressure';
import { memoryWaste } from './memory/memory-waste';
import type { Rule } from './rule';
import { cpuImbalance } from './scheduling/cpu-imbalance';
import { lateExecutors } from './scheduling/late-executors';
import { lowParallelism } from './scheduling/low-parallelism';
import { slowStartup } from './scheduling/slow-startup';
import { straggler } from './scheduling/straggler';
import { tinyTasks } from './scheduling/tiny-tasks';

/** Causes come before what can be their symptoms, since a rule sees only what those before it found. */
export const RULES: readonly Rule[] = [
  failures,
  slowStartup,
  heavyClosure,
  sysTime,
  networkSaturation,
  diskSaturation,
  executorImbalance,
  idleCores,
  dataSkew,
  cachePressure,
  memoryPressure,
  gcPressure,
  slowNode,
  lateExecutors,
  lowParallelism,
  straggler,
  cpuImbalance,
  tinyTasks,
  avoidableShuffle,
  driverBound,
  memoryWaste,
  settings,
];
