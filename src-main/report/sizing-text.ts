import { counted, formatCount, formatMiB } from '../model/base/units';
import {
  figureRows,
  type ClusterPlan,
  type MemoryPlan,
  type PartitionPlan,
  type StageWindow,
} from '../model/planning/plan';
import { flagOf } from '../model/planning/plan-inputs';
import { textOf, wrapped } from './lines';

type Row = [name: string, value: string, remark: string];

const WIDEST_VALUE = 14;

function table(heading: string, rows: Row[]): string[] {
  const nameWidth = Math.max(...rows.map(([name]) => name.length));
  const valueWidth = Math.min(WIDEST_VALUE, Math.max(...rows.map(([, value]) => value.length)));
  const lines = rows.flatMap(([name, value, remark]) =>
    wrapped(`  ${name.padEnd(nameWidth)}  ${value.padEnd(valueWidth)}  `, remark),
  );
  return rows.length > 0 ? [heading, ...lines, ''] : [];
}

function stageRow({ stageId, tasks, datasetMiB, origin, minPartitions, maxPartitions }: StageWindow): Row {
  return [
    `Stage ${stageId}`,
    formatMiB(datasetMiB),
    `${origin}; had ${counted(tasks, 'task')}, and memory asks for ${formatCount(minPartitions)} to ${formatCount(maxPartitions)}`,
  ];
}

export function renderSizing(plan: ClusterPlan | MemoryPlan | PartitionPlan): string {
  const { inputs, conf, reasons, notes } = plan;
  const figures = figureRows(plan);
  const told = new Set(figures.map(({ reason }) => reason));
  const settings = Object.entries(conf).flatMap(([key, value]) => {
    const reason = reasons[key] ?? '';
    return [`  ${key}=${value}`, ...(told.has(reason) ? [] : wrapped('      ', reason))];
  });
  return textOf([
    ...table(
      'Inputs',
      inputs.map(({ name, text, origin, note }) => [
        flagOf(name),
        text,
        note ? `${origin}: ${note}` : origin,
      ]),
    ),
    ...table(
      'Arithmetic',
      figures.map(({ label, text, reason }) => [label, text, reason]),
    ),
    ...table('Largest stages', 'stages' in plan ? plan.stages.map(stageRow) : []),
    'Settings',
    ...settings,
    ...(notes.length > 0 ? ['', ...notes.flatMap((note) => wrapped(' - ', note))] : []),
  ]);
}
