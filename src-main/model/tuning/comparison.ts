import { formatValue } from '../base/units';
import type { Budget } from '../diagnosis/budget';
import type { Estimate, Finding } from '../diagnosis/finding';
import type { App } from '../run/run';
import type { Curves, Outcome, Resources, RunProfile, StageProfile } from './run-profile';

export const AIMS = ['time', 'core-hours'] as const;
export type Aim = (typeof AIMS)[number];

/** A run's cost under an aim: milliseconds, or milliseconds of one core. */
export function costOf(aim: Aim, durationMs: number, coreMs: number): number {
  return aim === 'time' ? durationMs : coreMs;
}

export function formatCost(aim: Aim, cost: number): string {
  return formatValue(cost, aim === 'time' ? 'ms' : 'coreMs');
}

export const VERDICTS = ['faster', 'slower', 'no-change', 'inconclusive'] as const;
export type ChangeVerdict = (typeof VERDICTS)[number];

/** What is concluded about a change. Under the aim of core-hours, `faster` means cheaper. */
export interface Judgement {
  verdict: ChangeVerdict;
  summary: string;
  /** After over before, of the aim's cost. */
  ratio: number | null;
  /** The ratio's 95% interval. Null without repeats. */
  interval: { low: number; high: number } | null;
  /** In the aim's cost. Null where the runs cannot be compared. */
  savedMs: number | null;
}

export interface Side {
  runs: { app: App; durationMs: number; coreMs: number; outcome: Outcome }[];
  /** The rest describes the run of middle cost. */
  appId: string;
  durationMs: number;
  cluster: RunProfile['cluster'];
  budget: Budget;
  resources: Resources;
  curves: Curves;
}

/** One side is null for a stage that only the other has. */
export interface StagePair {
  name: string;
  before: StageProfile | null;
  after: StageProfile | null;
  changeMs: number;
}

export interface ConfChange {
  key: string;
  before: string | null;
  after: string | null;
}

export type FindingBrief = Pick<Finding, 'id' | 'severity' | 'title' | 'saving'>;

export interface Caveat {
  kind: 'input' | 'output' | 'cluster' | 'application' | 'repeated';
  message: string;
}

export const COMPARISON_SCHEMA_VERSION = 1;

/** What `stokehold compare --json` prints. Fields may be added, but never changed or removed. */
export interface Comparison extends Judgement {
  schemaVersion: number;
  aim: Aim;
  /** After over before, of the geometric means. */
  durationRatio: number | null;
  warnings: Caveat[];
  /** What the diagnosis of the earlier run expected from the fixes that were made, in the aim's cost. */
  predicted: Estimate | null;
  nextBottleneck: { findingId: string | null; message: string };
  findings: Record<'resolved' | 'remaining' | 'new', FindingBrief[]>;
  confChanges: ConfChange[];
  /** The largest change first. */
  stages: StagePair[];
  before: Side;
  after: Side;
}
