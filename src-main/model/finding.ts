import { submitFlags, type SparkSettings } from './spark-settings';
import { formatDuration, type Unit } from './units';

export const SEVERITIES = ['info', 'warning', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

export interface Fact {
  label: string;
  value: number;
  unit: Unit;
}

export interface Evidence {
  summary: string;
  facts: Fact[];
  fromMs: number;
  toMs: number;
}

export interface Fix {
  summary: string;
  /** Spark settings with values worked out for this run. */
  conf: SparkSettings;
  /** Shell commands for the user to review. Stokehold never runs them. */
  commands: string[];
  risk: string;
}

/** Wall-clock time that the fix is estimated to save. */
export interface Saving {
  lowMs: number;
  highMs: number;
}

export interface Finding {
  /** `rule:cause`, the same for as long as the finding stands. */
  id: string;
  rule: string;
  cause: string;
  severity: Severity;
  title: string;
  stageIds: number[];
  hosts: string[];
  evidence: Evidence;
  saving: Saving | null;
  fix: Fix;
}

export function severityRank(severity: Severity): number {
  return SEVERITIES.indexOf(severity);
}

export function expectedSavingMs(saving: Saving | null): number {
  return saving ? (saving.lowMs + saving.highMs) / 2 : 0;
}

export function bestFirst(a: Finding, b: Finding): number {
  return (
    severityRank(b.severity) - severityRank(a.severity) ||
    expectedSavingMs(b.saving) - expectedSavingMs(a.saving)
  );
}

export function formatSaving({ lowMs, highMs }: Saving): string {
  const high = formatDuration(highMs);
  return lowMs < 500 ? `up to ${high}` : `${formatDuration(lowMs)} to ${high}`;
}

/** A run's findings in brief. */
export interface Verdict {
  count: number;
  top?: Pick<Finding, 'severity' | 'title'>;
}

export function verdictOf(findings: readonly Finding[]): Verdict {
  const [top] = findings;
  return { count: findings.length, top: top && { severity: top.severity, title: top.title } };
}

/** The parts of a fix that can be pasted into a shell. */
export function fixLines(fix: Fix): string[] {
  return [...submitFlags(fix.conf), ...fix.commands];
}
