/** These skip NaN, the mark of an unknown value. `mean`, `maximum` and `quantile` of nothing are NaN. */

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) if (!Number.isNaN(value)) total += value;
  return total;
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.filter((value) => !Number.isNaN(value)).length;
}

export function maximum(values: Iterable<number>): number {
  let best = NaN;
  for (const value of values) if (value > best || Number.isNaN(best)) best = value;
  return best;
}

export function quantiles(values: readonly number[], shares: readonly number[]): number[] {
  const sorted = Float64Array.from(values.filter((value) => !Number.isNaN(value))).sort();
  return shares.map((share) => sorted[Math.floor((sorted.length - 1) * share)] ?? NaN);
}

export function quantile(values: readonly number[], share: number): number {
  return quantiles(values, [share])[0] ?? NaN;
}

export function highestBy<Item>(items: Iterable<Item>, score: (item: Item) => number): Item | undefined {
  let best: Item | undefined;
  let bestScore = -Infinity;
  for (const item of items) {
    const itemScore = score(item);
    if (itemScore > bestScore) [best, bestScore] = [item, itemScore];
  }
  return best;
}

export function groupBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key,
): Map<Key, [Item, ...Item[]]> {
  const groups = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
