import type { Unit } from '../base/units';
import type { Budget } from '../diagnosis/budget';
import type { Finding } from '../diagnosis/finding';
import type { FixPlan } from '../diagnosis/fix-plan';
import type { WhatIfAnswer } from '../diagnosis/what-if';
import type { App } from '../run/run';
import type { SparkSettings } from '../run/spark-settings';

/** All of a run that a comparison needs. It has no tasks or samples, so that many runs fit in memory. */

export const RESOURCES = {
  coreMs: ['Cores held', 'coreMs'],
  taskMs: ['Task time', 'ms'],
  cpuMs: ["Tasks' CPU time", 'ms'],
  tasks: ['Tasks', 'count'],
  inputBytes: ['Input', 'bytes'],
  inputRecords: ['Input records', 'count'],
  outputRecords: ['Output records', 'count'],
  shuffleWriteBytes: ['Shuffle written', 'bytes'],
  diskSpilledBytes: ['Spilled to disk', 'bytes'],
  cpuBusyShare: ["Workers' CPU, busy", 'share'],
  cpuSysShare: ["Workers' CPU, sys", 'share'],
  networkBytes: ['Received by workers', 'bytes'],
  diskBytes: ["Workers' disk traffic", 'bytes'],
} as const satisfies Record<string, [label: string, unit: Unit]>;

export type Resource = keyof typeof RESOURCES;
/** What needs agents is absent without them. */
export type Resources = Partial<Record<Resource, number>> & { coreMs: number };

export const CURVES = {
  tasks: ['Running tasks', 'count'],
  cpu: ['CPU', 'share'],
  network: ['Network in', 'bytesPerSec'],
  disk: ['Disk', 'bytesPerSec'],
} as const satisfies Record<string, [label: string, unit: Unit]>;

/** Means over equal steps from the run's start, for all workers together. Null is unknown. */
export type Curves = Record<keyof typeof CURVES, (number | null)[]> & { stepMs: number };

/** A query, or a job outside any query. */
export interface ActionProfile {
  label: string;
  ms: number;
  failed: boolean;
}

/** A stage with all its attempts. Times count from the run's start. */
export interface StageProfile {
  id: number;
  name: string;
  /** Its place in `actions`, or -1. */
  action: number;
  operations: string[];
  fromMs: number;
  toMs: number;
  tasks: number;
  inputRecords: number;
  shuffleReadRecords: number;
  shuffleWriteRecords: number;
  outputRecords: number;
  shuffleWriteBytes: number;
  diskSpilledBytes: number;
}

export interface Outcome {
  /** `unfinished` had work running when last seen. `unconfirmed` had none, but its end is not on record. */
  status: 'succeeded' | 'failed' | 'unfinished' | 'unconfirmed';
  /** Goes on from "the run". */
  reason?: string;
}

export interface RunProfile {
  app: App;
  outcome: Outcome;
  durationMs: number;
  /** With what its code set on the session. */
  settings: SparkSettings;
  cluster: { manager: string; hosts: number; executors: number; slots: number; nodeSizes: string[] };
  resources: Resources;
  budget: Budget;
  actions: ActionProfile[];
  stages: StageProfile[];
  curves: Curves;
  findings: Finding[];
  plan: FixPlan;
  whatIf: WhatIfAnswer[];
}
