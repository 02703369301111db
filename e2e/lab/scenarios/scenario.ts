import type { ClusterPlan } from '../../harness/spark/cluster-plan';
import type { Step } from '../../harness/spark/spark-app';

/** The stage that holds the fault, which begins with the launch of its first task or of the one that reads most. */
export interface FaultyStage {
  id: number;
  task?: 'largest';
}

/** Done to the last worker, `afterMs` into the faulty stage. The fault then begins with it. */
export interface Disturbance {
  kind: 'cpu-hog' | 'disk-hog' | 'kill-executor';
  afterMs: number;
}

export interface Setup extends ClusterPlan {
  conf?: Record<string, string>;
  steps: Step[];
  /** The steps call jobs/Lookups.java. */
  java?: boolean;
  faultyStage?: FaultyStage;
  disturbance?: Disturbance;
}

export interface Scenario extends Setup {
  name: string;
  /** The finding that should come first, as `rule:cause` or a bare rule; absent for a healthy run. */
  expected?: string;
  /** The fix. Its settings are added to the scenario's, and it is never disturbed. */
  twin?: Partial<Setup>;
}

export interface Fault extends Scenario {
  expected: string;
  faultyStage: FaultyStage;
}

export function twinOf({ twin, ...setup }: Scenario): Setup | undefined {
  return twin && { ...setup, ...twin, conf: { ...setup.conf, ...twin.conf }, disturbance: undefined };
}

export function slugOf(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]+/g, '-');
}
