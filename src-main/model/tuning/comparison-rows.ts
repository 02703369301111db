import { counted, formatDuration, formatValue, type Unit } from '../base/units';
import { BUDGET_LABELS, BUDGET_PARTS, NOTABLE_SHARE } from '../diagnosis/budget';
import type { Estimate } from '../diagnosis/finding';
import {
  costOf,
  formatCost,
  type Aim,
  type ChangeVerdict,
  type Comparison,
  type StagePair,
} from './comparison';
import { RESOURCES, type Resource, type StageProfile } from './run-profile';

/** A comparison in words and tables, which the terminal, the report and the dashboard all show. */

export type DifferenceRow = [label: string, before: string, after: string, change: string];

export interface DifferenceTable {
  title: string;
  rows: DifferenceRow[];
  note?: string;
}

export function verdictLabel(verdict: ChangeVerdict, aim: Aim): string {
  const [better, worse] = aim === 'time' ? ['Faster', 'Slower'] : ['Cheaper', 'Dearer'];
  return { faster: better, slower: worse, 'no-change': 'No change', inconclusive: 'Inconclusive' }[verdict];
}

export function formatSigned(change: number, format: (size: number) => string): string {
  const size = format(Math.abs(change));
  return size === format(0) ? '' : `${change < 0 ? '-' : '+'}${size}`;
}

export function formatPrediction(aim: Aim, { lowMs, expectedMs, highMs }: Estimate): string {
  return `${formatCost(aim, expectedMs)} (${formatCost(aim, Math.max(0, lowMs))} to ${formatCost(aim, highMs)})`;
}

export function formatSaved(aim: Aim, savedMs: number): string {
  return savedMs < 0 ? `a loss of ${formatCost(aim, -savedMs)}` : formatCost(aim, savedMs);
}

export function describePrediction({ aim, predicted, savedMs }: Comparison): string | undefined {
  if (!predicted || savedMs === null) return undefined;
  return `Predicted saving: ${formatPrediction(aim, predicted)}. Measured: ${formatSaved(aim, savedMs)}.`;
}

function amountRow(label: string, unit: Unit, before?: number, after?: number): DifferenceRow {
  const format = (value?: number): string => (value === undefined ? 'unknown' : formatValue(value, unit));
  const differs = before !== undefined && after !== undefined && format(before) !== format(after);
  return [label, format(before), format(after), differs ? formatSigned(after - before, format) : ''];
}

function stageRow({ name, before, after, changeMs }: StagePair): DifferenceRow {
  const cell = (stage: StageProfile | null): string =>
    stage ? `${formatDuration(stage.toMs - stage.fromMs)}, ${counted(stage.tasks, 'task')}` : 'none';
  const ids =
    before && after
      ? `${before.id} → ${after.id}`
      : before
        ? `${before.id}, gone`
        : `${after?.id ?? ''}, new`;
  return [`${ids}: ${name}`, cell(before), cell(after), formatSigned(changeMs, formatDuration)];
}

export function differenceTables(comparison: Comparison, mostStages: number): DifferenceTable[] {
  const { before, after, stages, confChanges } = comparison;
  const notableMs = NOTABLE_SHARE * Math.max(before.durationMs, after.durationMs);
  const budget = BUDGET_PARTS.filter(
    (part) => Math.max(before.budget[part], after.budget[part]) > notableMs,
  ).map((part) => amountRow(BUDGET_LABELS[part], 'ms', before.budget[part], after.budget[part]));
  const resources = (Object.keys(RESOURCES) as Resource[])
    .filter((name) => before.resources[name] || after.resources[name])
    .map((name) =>
      amountRow(RESOURCES[name][0], RESOURCES[name][1], before.resources[name], after.resources[name]),
    );
  const tables: DifferenceTable[] = [
    {
      title: 'Settings',
      rows: confChanges.map(({ key, before, after }) => [key, before ?? 'not set', after ?? 'not set', '']),
    },
    {
      title: 'Time',
      rows: [amountRow('Whole run', 'ms', before.durationMs, after.durationMs), ...budget],
      note:
        before.runs.length + after.runs.length > 2
          ? `The details are those of each side's middle run: ${before.appId} and ${after.appId}.`
          : undefined,
    },
    {
      title: 'Resources',
      rows: [amountRow('Slots', 'count', before.cluster.slots, after.cluster.slots), ...resources],
    },
    {
      title: 'Stages',
      rows: stages.slice(0, mostStages).map(stageRow),
      note:
        stages.length > mostStages ? `The ${mostStages} of ${stages.length} that changed most.` : undefined,
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

export const FINDING_FATES = [
  ['resolved', 'Resolved'],
  ['remaining', 'Remaining'],
  ['new', 'New'],
] as const;

/** "24 s, 25 s, 9 s (failed)". */
export function describeRuns({ aim, ...comparison }: Comparison, side: 'before' | 'after'): string {
  return comparison[side].runs
    .map(({ durationMs, coreMs, outcome: { status } }) => {
      const cost = formatCost(aim, costOf(aim, durationMs, coreMs));
      return status === 'failed' || status === 'unfinished' ? `${cost} (${status})` : cost;
    })
    .join(', ');
}
