import type { TaskTotals } from '../../src-main/hub/screens/api-types';
import { formatValue, type Unit } from '../../src-main/model/base/units';
import type { Cell } from '../state/csv';

export interface Column<Row> {
  label: string;
  /** What it is sorted by and exported as. */
  value: (row: Row) => Cell;
  /** Makes it a column of figures. */
  unit?: Unit;
  /** In place of the value, as it is shown and searched. */
  text?: (row: Row) => string;
  /** In place of the value, in a CSV file. */
  exported?: (row: Row) => Cell;
  link?: (row: Row) => string | undefined;
  /** The table's `cell` snippet draws it. */
  isCustom?: boolean;
  /** It is left off the screen while it holds nothing but zeros. */
  isOptional?: boolean;
  /** Each figure is underlined by its share of the largest. */
  hasBar?: boolean;
  /** It takes the room that is left, and its text may wrap. */
  isWide?: boolean;
}

const CSV_UNITS: Partial<Record<Unit, string>> = {
  ms: 'ms',
  bytes: 'bytes',
  bytesPerSec: 'bytes/s',
  share: '0 to 1',
};
const collator = new Intl.Collator('en', { numeric: true });

export function textOf<Row>({ value, unit, text }: Column<Row>, row: Row): string {
  const cell = text ? text(row) : value(row);
  if (cell === undefined) return '–';
  return unit && typeof cell === 'number' ? formatValue(cell, unit) : String(cell);
}

/** Those that hold every word, in any column. */
export function matching<Row>(rows: Row[], columns: Column<Row>[], search: string): Row[] {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return rows;
  return rows.filter((row) => {
    const text = columns
      .map((column) => textOf(column, row))
      .join('\n')
      .toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

/** What is not known comes last either way. */
export function sortedBy<Row>(rows: Row[], { value }: Column<Row>, isDescending: boolean): Row[] {
  return rows.toSorted((first, second) => {
    const [a, b] = [value(first), value(second)];
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    const order =
      typeof a === 'number' && typeof b === 'number' ? a - b : collator.compare(String(a), String(b));
    return isDescending ? -order : order;
  });
}

export function csvRows<Row>(rows: Row[], columns: Column<Row>[]): Cell[][] {
  const heading = ({ label, unit }: Column<Row>): string => {
    const name = unit && CSV_UNITS[unit];
    return name ? `${label} (${name})` : label;
  };
  return [
    columns.map(heading),
    ...rows.map((row) => columns.map(({ value, exported = value }) => exported(row))),
  ];
}

type Moved = Pick<TaskTotals, 'inputBytes' | 'shuffleReadBytes' | 'shuffleWriteBytes' | 'diskSpilledBytes'>;

export const BYTE_COLUMNS: Column<Moved>[] = [
  { label: 'Input', unit: 'bytes', isOptional: true, value: (row) => row.inputBytes },
  { label: 'Shuffle read', unit: 'bytes', isOptional: true, value: (row) => row.shuffleReadBytes },
  { label: 'Shuffle write', unit: 'bytes', isOptional: true, value: (row) => row.shuffleWriteBytes },
  { label: 'Spill', unit: 'bytes', isOptional: true, value: (row) => row.diskSpilledBytes },
];

export const WAIT_COLUMNS: Column<Pick<TaskTotals, 'gcMs' | 'fetchWaitMs'>>[] = [
  { label: 'GC', unit: 'ms', isOptional: true, value: (row) => row.gcMs },
  { label: 'Fetch wait', unit: 'ms', isOptional: true, value: (row) => row.fetchWaitMs },
];

export const TASK_COLUMNS: Column<TaskTotals>[] = [
  { label: 'Tasks', unit: 'count', value: (row) => row.tasks },
  { label: 'Failed', unit: 'count', isOptional: true, value: (row) => row.failedTasks },
  { label: 'Task time', unit: 'ms', hasBar: true, value: (row) => row.taskMs },
  { label: 'Longest', unit: 'ms', value: (row) => row.longestMs },
];
