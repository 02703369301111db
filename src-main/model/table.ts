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

/** Replaces row `index`, or appends when no index is given. Returns the row's index. */
export function putRow<Name extends string>(
  table: Table<Name>,
  row: Row<Name>,
  index = table.length,
): number {
  for (const name in table.columns) {
    if (index >= table.columns[name].length) {
      const grown = new Float64Array(Math.max(16, index * 2));
      grown.set(table.columns[name]);
      table.columns[name] = grown;
    }
    table.columns[name][index] = row[name] ?? NaN;
  }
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
