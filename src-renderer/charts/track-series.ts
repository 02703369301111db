import type { Span } from '../../src-main/hub/api-types';

export interface SeriesStyle {
  label: string;
  /** A colour's name in app.css. */
  colour: string;
  /** Drawn as a line on top. The others are areas, stacked in order. */
  outline?: boolean;
}

/** In the order of the values in the hub's spans. */
export const TRACK_SERIES = {
  running: [{ label: 'running', colour: 'stage-even' }],
  cpu: [
    { label: 'user', colour: 'user' },
    { label: 'sys', colour: 'sys' },
    { label: 'irq', colour: 'irq' },
    { label: 'steal', colour: 'steal' },
    { label: 'iowait', colour: 'iowait' },
  ],
  network: [
    { label: 'in', colour: 'network' },
    { label: 'out', colour: 'network', outline: true },
  ],
  disk: [
    { label: 'read', colour: 'disk' },
    { label: 'write', colour: 'disk', outline: true },
  ],
  memory: [{ label: 'used', colour: 'memory' }],
} satisfies Record<string, SeriesStyle[]>;

/** One series as steps. A break is NaN, so that missing data is drawn as nothing and never as zero. */
export function stepPoints(
  spans: readonly Span[],
  styles: readonly SeriesStyle[],
  index: number,
): { x: number; y: number }[] {
  return spans.flatMap(([fromMs, toMs, ...values], at) => {
    const below = styles[index]?.outline ? [] : values.slice(0, index);
    const y = below.reduce<number>((total, value) => total + (value ?? 0), values[index] ?? NaN);
    const steps = [
      { x: fromMs, y },
      { x: toMs, y },
    ];
    return (spans[at - 1]?.[1] ?? fromMs) < fromMs ? [{ x: fromMs, y: NaN }, ...steps] : steps;
  });
}

export function highestValue(spans: readonly Span[]): number {
  return spans.reduce((top, [, , ...values]) => Math.max(top, ...values.map((value) => value ?? 0)), 0);
}
