import { maximum } from '../model/base/statistics';
import type { Comparison } from '../model/tuning/comparison';
import {
  describePrediction,
  describeRuns,
  differenceTables,
  FINDING_FATES,
  type DifferenceTable,
} from '../model/tuning/comparison-rows';
import { textOf, wrapped } from './lines';

const STAGES_TOLD = 8;
const MOST_CHARACTERS = [50, 40, 40, 20];

function tableLines({ title, rows, note }: DifferenceTable): string[] {
  const cut = (cell: string, column: number): string => {
    const most = MOST_CHARACTERS[column] ?? 0;
    return cell.length > most ? `${cell.slice(0, most - 1)}…` : cell;
  };
  const all = [
    [title, 'Before', 'After', ''],
    ...rows.map(([label, ...rest]) => [`  ${label}`, ...rest]),
  ].map((row) => row.map(cut));
  const widths = MOST_CHARACTERS.map((_, column) => maximum(all.map((row) => row[column]?.length ?? 0)));
  const lines = all.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
  return ['', ...lines, ...(note ? wrapped('  ', note) : [])];
}

export function renderComparison(comparison: Comparison): string {
  const { summary, warnings, findings, nextBottleneck, before, after } = comparison;
  const prediction = describePrediction(comparison);
  return textOf([
    ...wrapped('', summary),
    ...warnings.flatMap(({ message }) => wrapped('Warning: ', message)),
    ...(prediction ? wrapped('', prediction) : []),
    '',
    ...wrapped('Before     ', `${describeRuns(comparison, 'before')} (${before.runs[0]?.app.name ?? ''})`),
    ...wrapped('After      ', `${describeRuns(comparison, 'after')} (${after.runs[0]?.app.name ?? ''})`),
    ...FINDING_FATES.flatMap(([fate, label]) =>
      findings[fate].flatMap(({ id, title }) => wrapped(label.padEnd(11), `${id}: ${title}`)),
    ),
    ...wrapped('Next       ', nextBottleneck.message),
    ...differenceTables(comparison, STAGES_TOLD).flatMap(tableLines),
  ]);
}
