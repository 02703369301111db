import type { Unit } from '../../model/base/units';
import type { Budget } from '../../model/diagnosis/budget';
import type { Span, TaskBar } from '../../model/diagnosis/timeline';
import type { Inventory, ProcessIdentity } from '../../model/nodes/node';
import type { Executor, Stage } from '../../model/run/run';
import type { Status, Task } from '../../model/run/task';

/** The contract for the Stage and Node screens and a run's tables. A figure that is not known is absent. */

export interface TaskTotals {
  tasks: number;
  failedTasks: number;
  taskMs: number;
  longestMs: number;
  gcMs?: number;
  fetchWaitMs?: number;
  inputBytes?: number;
  shuffleReadBytes?: number;
  shuffleWriteBytes?: number;
  diskSpilledBytes?: number;
}

/** `machine` is its name in the run's `hosts`. */
export type ExecutorRow = Executor & TaskTotals & { machine: string };

export interface HostRow extends TaskTotals {
  host: string;
  executors: number;
  /** The rest need node data. Shares are means over the run. */
  cores?: number;
  cpuBusy?: number;
  cpuSys?: number;
  peakNetworkBytesPerSec?: number;
  peakDiskBytesPerSec?: number;
  peakMemoryBytes?: number;
}

export type StageRow = Pick<
  Stage,
  | 'id'
  | 'attempt'
  | 'name'
  | 'status'
  | 'taskCount'
  | 'inputBytes'
  | 'shuffleReadBytes'
  | 'shuffleWriteBytes'
  | 'diskSpilledBytes'
> & { durationMs?: number; parts?: Budget };

export interface TaskRow
  extends
    Pick<
      Task,
      'taskId' | 'partitionIndex' | 'attempt' | 'executorId' | 'host' | 'status' | 'locality' | 'error'
    >,
    Omit<TaskTotals, 'tasks' | 'failedTasks' | 'longestMs'> {
  speculative: boolean;
}

export const QUANTILES = [0, 0.25, 0.5, 0.75, 0.95, 1] as const;

export interface StageGraph {
  /** What the stages belong to, such as "query 3". */
  scope: string;
  /** The latest attempt of each. A skipped stage is folded into the one whose output it stands for, if that is known. */
  stages: (StageRow & { skippedAs: number[] })[];
  leftOut: number;
  edges: { from: number; to: number }[];
  /** A driver's API names no parents, so its edges are taken from shuffle sizes and jobs. */
  isInferred: boolean;
}

export interface StageView {
  stage: Stage;
  attempts: number[];
  /** The stages that began before and after it. */
  previous?: Pick<Stage, 'id' | 'attempt'>;
  next?: Pick<Stage, 'id' | 'attempt'>;
  /** From its start until its last task's end. Absent if it has not started. */
  times?: { fromMs: number; toMs: number };
  parts?: Budget;
  recordedTasks: number;
  /** Of the tasks that succeeded, at each of `QUANTILES`. */
  quantiles: { label: string; unit: Unit; values: number[] }[];
  /** One for each spot of a chart of duration against bytes read. */
  points: { taskId: number; bytes: number; ms: number; status: Status }[];
  /** Those that did not succeed and the longest, as many as a table can hold. */
  tasks: TaskRow[];
  /** The one with the longest task first. */
  executors: ExecutorRow[];
  graph: StageGraph;
  sqlId?: number;
}

export interface LaneQuery {
  fromMs?: number;
  toMs?: number;
  points: number;
  executors: string[];
}

/** Each task while they are few enough to tell apart; else `running` counts them. Both follow `TASK_PHASES`. */
export interface ExecutorLanes {
  executorId: string;
  slots: number;
  tasks?: TaskBar[];
  running?: Span[];
}

export interface NodeTracks {
  inventory: Inventory;
  /** As in a timeline. */
  cpu: Span[];
  /** Used, and swap used. */
  memory: Span[];
  /** Each one's busy share. */
  cores: { id: number; spans: Span[] }[];
  /** Received and sent. */
  links: { name: string; capacityBytesPerSec?: number; spans: Span[] }[];
  disks: { name: string; traffic: Span[]; queue: Span[]; latency: Span[] }[];
  /** Rates a second, of those counters that moved. */
  kernel: { metric: string; spans: Span[] }[];
  /** Busiest first. */
  processes: (ProcessIdentity & { cpuMs: number; sysMs: number; peakCores: number })[];
}
