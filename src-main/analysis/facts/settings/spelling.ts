import { VALUE_KINDS } from './known-keys';

/**
 * Any key may be set, and vendors and libraries add thousands, so an unknown one is no fault in itself. A key is
 * called misspelt only when it is within a slip or two of one that people often type.
 */
const OFTEN_TYPED = [...VALUE_KINDS.keys()];

/** Slips that are more than a letter or two. */
const CONFUSED: Record<string, string | undefined> = {
  'spark.shuffle.partitions': 'spark.sql.shuffle.partitions',
  'spark.num.executors': 'spark.executor.instances',
  'spark.sql.broadcastJoinThreshold': 'spark.sql.autoBroadcastJoinThreshold',
  'spark.speculation.enabled': 'spark.speculation',
};

const MOST_SLIPS = 2;

/** Letters to add, drop or change. */
function distance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const line = [row];
    for (let column = 1; column <= b.length; column++) {
      const changed = (above[column - 1] ?? 0) + Number(a[row - 1] !== b[column - 1]);
      line.push(Math.min(changed, (above[column] ?? 0) + 1, (line[column - 1] ?? 0) + 1));
    }
    above = line;
  }
  return above[b.length] ?? 0;
}

/** The key that was probably meant, if this one is misspelt. Keys are case-sensitive. */
export function meantKey(key: string): string | undefined {
  if (!/^sp/i.test(key) || VALUE_KINDS.has(key)) return undefined;
  const lower = key.toLowerCase();
  const near = OFTEN_TYPED.filter((known) => Math.abs(known.length - key.length) <= MOST_SLIPS)
    .map((known) => ({ known, slips: distance(lower, known.toLowerCase()) }))
    .filter(({ slips }) => slips <= MOST_SLIPS);
  return CONFUSED[key] ?? near.sort((a, b) => a.slips - b.slips)[0]?.known;
}
