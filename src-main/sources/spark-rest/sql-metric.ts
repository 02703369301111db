import type { SqlMetric } from '../../model/run/run';

const UNITS = new Map<string, [SqlMetric['unit'], number]>([
  ['', ['count', 1]],
  ['ms', ['ms', 1]],
  ['s', ['ms', 1000]],
  ['m', ['ms', 60_000]],
  ['h', ['ms', 3_600_000]],
  ...['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'].map((name, power): [string, ['bytes', number]] => [
    name,
    ['bytes', 1024 ** power],
  ]),
]);

/** Spark's API has a metric only as its UI shows it: `1,200`, `3.5 KiB`, or a line of headings above the total. */
export function shownMetric({ name, value }: { name: string; value: string }): SqlMetric {
  const [, digits, suffix = ''] =
    /^(?:total .*\n)?(\d[\d,]*(?:\.\d+)?)(?: (\w+))?(?: \(|$)/.exec(value) ?? [];
  const [unit, factor] = UNITS.get(suffix) ?? [];
  const isAverage = unit === 'count' && (digits?.includes('.') === true || name.startsWith('avg '));
  if (digits === undefined || factor === undefined || isAverage) return { name, value };
  return { name, total: Math.round(Number(digits.replaceAll(',', '')) * factor), unit, value };
}
