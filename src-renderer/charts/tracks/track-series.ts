import { formatDuration } from '../../../src-main/model/base/units';
import { BUDGET_COLOURS, BUDGET_LABELS } from '../../../src-main/model/diagnosis/budget';
import { TASK_PHASES } from '../../../src-main/model/diagnosis/task-phases';
import type { Span, StageBar, TaskBar } from '../../../src-main/model/diagnosis/timeline';

export interface SeriesStyle {
  label: string;
  /** A colour's name in app.css, or a literal one. */
  colour: string;
  /** Drawn as a line on top. The others are areas, stacked in order. */
  outline?: boolean;
}

/** In the order of the values in the hub's spans. */
export const TRACK_SERIES = {
  running: [{ label: 'running', colour: 'stage-even' }],
  phases: TASK_PHASES.map((phase) => ({ label: BUDGET_LABELS[phase], colour: BUDGET_COLOURS[phase] })),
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
  shuffle: [
    { label: 'read', colour: 'network' },
    { label: 'write', colour: 'network', outline: true },
  ],
  spill: [{ label: 'write', colour: 'disk', outline: true }],
  memory: [{ label: 'used', colour: 'memory' }],
} satisfies Record<string, SeriesStyle[]>;

/** An idle link or disk should look idle, not fill its track with background noise. */
const LEAST_TOP_BYTES_PER_SEC = 1e6;
const HEADROOM = 1.1;

/** The top of a scale that these rates share. */
export function rateTop(
  tracks: readonly (readonly Span[])[],
  capacities: (number | undefined)[] = [],
): number {
  return Math.max(
    LEAST_TOP_BYTES_PER_SEC,
    HEADROOM * Math.max(0, ...tracks.map(highestValue), ...capacities.map((one) => one ?? 0)),
  );
}

export function highestValue(spans: readonly Span[]): number {
  let top = 0;
  for (const span of spans)
    for (let place = 2; place < span.length; place++) top = Math.max(top, span[place] ?? 0);
  return top;
}

export function spanAt(spans: readonly Span[], timeMs: number): Span | undefined {
  return spans.find(([fromMs, toMs]) => fromMs <= timeMs && timeMs <= toMs);
}

const ENDINGS = {
  succeeded: '',
  running: ' so far',
  failed: ', failed',
  killed: ', killed',
  unknown: ', end not seen',
};

export function describeTiming({ status, fromMs, toMs }: StageBar | TaskBar): string {
  return formatDuration(toMs - fromMs) + ENDINGS[status];
}
