import { formatDuration, type Unit } from '../base/units';
import { submitFlags, type SparkSettings } from '../run/spark-settings';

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

/** A time that was worked out, not measured: the likeliest figure, within a range. */
export interface Estimate {
  lowMs: number;
  expectedMs: number;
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
  /** Wall-clock time that the fix should save. */
  saving: Estimate | null;
  fix: Fix;
}

export function severityRank(severity: Severity): number {
  return SEVERITIES.indexOf(severity);
}

export function expectedSavingMs(saving: Estimate | null): number {
  return saving?.expectedMs ?? 0;
}

type Rankable = Pick<Finding, 'rule' | 'severity' | 'saving'>;

/** A job that failed has no saving, and matters more than any. */
function worthOf({ rule, saving }: Rankable): number {
  return rule === 'failures' && !saving ? Number.MAX_SAFE_INTEGER : expectedSavingMs(saving);
}

export function bestFirst(a: Rankable, b: Rankable): number {
  return severityRank(b.severity) - severityRank(a.severity) || worthOf(b) - worthOf(a);
}

export function formatSaving({ lowMs, expectedMs, highMs }: Estimate): string {
  const [low, high] = [formatDuration(lowMs), formatDuration(highMs)];
  if (lowMs < 500) return `up to ${high}`;
  return `about ${formatDuration(expectedMs)}${low === high ? '' : ` (${low} to ${high})`}`;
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

/** A fix for the clipboard: its flags on one line and its commands, or its words where it has neither. */
export function fixText({ conf, commands, summary }: Fix): string {
  return [submitFlags(conf).join(' '), ...commands].filter(Boolean).join('\n') || summary;
}
