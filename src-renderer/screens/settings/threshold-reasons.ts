import manual from '../../../docs/reference/thresholds.md?raw';

/** Why each threshold is what it is, from the manual's table, so that it is written once. */
export const THRESHOLD_REASONS = new Map(
  Array.from(manual.matchAll(/^\| `([\w.-]+)` *\|[^|]+\|([^|]+)\|/gm), ([, name = '', reason = '']) => [
    name,
    reason.replaceAll('`', '').trim(),
  ]),
);
