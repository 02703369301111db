/** Rows of numbers held column by column. NaN stands for a value that is not known. */
export interface Table<Name extends string> {
  length: number;
  /** Each array may be longer than `length`: the rest is room to grow. */
  columns: Record<Name, Float64Array>;
}

export type Row<Name extends string> = Partial<Record<Name, number | undefined>>;

export function createTable<Name extends string>(names: readonly Name[]): Table<Name> {
  const columns = Object.fromEntries(names.map((name) => [name, new Float64Array(0)]));
  return { length: 0, columns: columns as Record<Name, Float64Array> };
}

/** Makes room for `rows` rows. A table that has some already doubles, so that growing by steps stays cheap. */
export function reserveRows<Name extends string>(table: Table<Name>, rows: number): void {
  for (const name in table.columns) {
    const column = table.columns[name];
    if (rows <= column.length) return;
    table.columns[name] = new Float64Array(Math.max(16, rows, column.length * 2));
    table.columns[name].set(column);
  }
}

/** Replaces row `index`, or appends when no index is given. Returns the row's index. */
export function putRow<Name extends string>(
  table: Table<Name>,
  row: Row<Name>,
  index = table.length,
): number {
  reserveRows(table, index + 1);
  for (const name in table.columns) table.columns[name][index] = row[name] ?? NaN;
  table.length = Math.max(table.length, index + 1);
  return index;
}

export function cell<Name extends string>(table: Table<Name>, name: Name, index: number): number {
  return table.columns[name][index] ?? NaN;
}

/** The first row whose value in an ascending column exceeds `value`; `length` if there is none. */
export function firstRowAbove<Name extends string>(table: Table<Name>, name: Name, value: number): number {
  let low = 0;
  let high = table.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (cell(table, name, middle) > value) high = middle;
    else low = middle + 1;
  }
  return low;
}
