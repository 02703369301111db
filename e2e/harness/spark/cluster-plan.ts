export interface LinkPlan {
  megabits?: number;
  /** Keep the link's speed from the agent. */
  speedUnknown?: boolean;
}

export interface WorkerPlan extends LinkPlan {
  /** The CPUs that the worker is pinned to and its agent scoped to. */
  cpus: string;
  slots: number;
  /** Start the worker only this long after the application has registered. */
  lateMs?: number;
}

export interface ClusterPlan {
  workers: WorkerPlan[];
  /** The driver's host has an agent only if this is given. */
  head?: LinkPlan;
}

/** Two workers with a core each. */
export function pair(each: Partial<WorkerPlan> = {}): WorkerPlan[] {
  return ['0', '1'].map((cpus) => ({ cpus, slots: 1, ...each }));
}
