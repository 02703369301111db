import { maximum } from '../base/statistics';
import { formatDuration, formatValue } from '../base/units';
import type { Comparison, Side } from './comparison';
import { CURVES } from './run-profile';

/** Two runs on one axis from their starts, as shapes in a box that the report and the dashboard both draw. */

export const OVERLAY_BOX = { width: 1000, height: 44 };
const TICKS = 5;
const MOST_BARS = 500;
/** An idle link or disk should look idle, not fill its chart with background noise. */
const LEAST_TOP = { count: 1, share: 1, bytesPerSec: 1e6 };

export interface OverlayBar {
  x: number;
  width: number;
  title: string;
  /** The other run has no such stage. */
  alone: boolean;
}

export interface Overlay {
  ticks: string[];
  stages: Record<'before' | 'after', OverlayBar[]>;
  /** SVG paths: an area for the run before, and a line for the run after. */
  tracks: { label: string; top: string; before: string; after: string }[];
}

export function overlayOf({ before, after, stages }: Comparison): Overlay {
  const { width, height } = OVERLAY_BOX;
  const spanMs = Math.max(1, before.durationMs, after.durationMs);
  const x = (timeMs: number): number => Number(((width * timeMs) / spanMs).toFixed(1));
  const bars = (side: 'before' | 'after'): OverlayBar[] =>
    stages
      .flatMap((pair) => {
        const stage = pair[side];
        if (!stage) return [];
        const title = `Stage ${stage.id}, ${formatDuration(stage.toMs - stage.fromMs)}: ${stage.name}`;
        const alone = !pair.before || !pair.after;
        return { x: x(stage.fromMs), width: Math.max(1, x(stage.toMs - stage.fromMs) - 1), title, alone };
      })
      .sort((a, b) => b.width - a.width)
      .slice(0, MOST_BARS);

  const tracks = (Object.keys(CURVES) as (keyof typeof CURVES)[]).flatMap((name) => {
    const [label, unit] = CURVES[name];
    const known = [...before.curves[name], ...after.curves[name]].filter((value) => value !== null);
    if (known.length === 0) return [];
    const top = Math.max(LEAST_TOP[unit], maximum(known));
    const path = ({ curves }: Side): string =>
      curves[name]
        .map((value, step, all) => {
          if (value === null) return '';
          const start = (all[step - 1] ?? null) === null ? `M${x(step * curves.stepMs)} ${height}` : '';
          const end = (all[step + 1] ?? null) === null ? `V${height}` : '';
          return `${start}V${(height - ((height - 2) * value) / top).toFixed(1)}H${x((step + 1) * curves.stepMs)}${end}`;
        })
        .join('');
    return { label, top: formatValue(top, unit), before: path(before), after: path(after) };
  });
  return {
    ticks: Array.from({ length: TICKS + 1 }, (_, tick) =>
      tick ? formatDuration((tick * spanMs) / TICKS) : '0',
    ),
    stages: { before: bars('before'), after: bars('after') },
    tracks,
  };
}
