import type { Status } from '../run/task';

export interface TimelineQuery {
  fromMs?: number;
  toMs?: number;
  /** How many points a track can use: about the width of the view in pixels. */
  points: number;
  hosts: string[];
}

/** From, to, and one value for each of the track's series. Time without a span is a gap. */
export type Span = [fromMs: number, toMs: number, ...values: (number | null)[]];

export interface StageBar {
  id: number;
  attempt: number;
  name: string;
  status: Status;
  fromMs: number;
  toMs: number;
  taskCount: number;
  succeededTasks: number;
  lane: number;
}

export interface TaskBar {
  id: number;
  stageId: number;
  executorId: string;
  /** In a stage's lanes: how its time divides, in the order of `TASK_PHASES`. */
  phasesMs?: number[];
  status: Status;
  fromMs: number;
  toMs: number;
  lane: number;
}

export interface HostTracks {
  host: string;
  slots: number;
  /** Each task while they are few enough to tell apart; else `running` counts them. */
  tasks?: TaskBar[];
  running?: Span[];
  /** Absent without an agent. */
  node?: {
    cores: number;
    memoryBytes: number;
    networkCapacityBytesPerSec?: number;
    /** User, sys, interrupts, steal and iowait, as shares. */
    cpu: Span[];
    /** Received and sent. */
    network: Span[];
    /** Read and written. */
    disk: Span[];
    /** Used. */
    memory: Span[];
  };
}

/** Times are on the driver's clock, like all of a run's. */
export interface Timeline {
  fromMs: number;
  toMs: number;
  stages: StageBar[];
  /** All executors together: their slots, running tasks by phase, and bytes a second read and written. */
  cluster: Record<'slots' | 'running' | 'storage' | 'shuffle' | 'spill', Span[]>;
  hosts: HostTracks[];
}
