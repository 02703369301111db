import type { Budget } from './budget';

/** What ran in a stretch of a run's time, and what limited it. */
export interface Stretch {
  fromMs: number;
  toMs: number;
  budget: Budget;
  taskCount: number;
  stageCount: number;
  /** Those whose tasks took the most time in it. */
  stages: { stageId: number; attempt: number; name: string; taskCount: number; taskMs: number }[];
  limit: {
    kind:
      'driver' | 'unknown' | 'network' | 'disk' | 'tasks' | 'gc' | 'shuffle' | 'scheduling' | 'cpu' | 'slots';
    message: string;
  };
}
