<script lang="ts">
  import { formatValue, type Unit } from '../../../src-main/model/base/units';
  import type { Span } from '../../../src-main/model/diagnosis/timeline';
  import { colour } from '../theme';
  import { clamped, shareOf, type TimeRange } from '../time/time-range';
  import { highestValue, spanAt, type SeriesStyle } from './track-series';
  import TrackRow from './TrackRow.svelte';

  interface Props {
    label: string;
    link?: string;
    subject: string;
    spans: Span[];
    series: SeriesStyle[];
    unit: Unit;
    top: number;
    /** In place of the top's value. */
    scale?: string;
    capacity?: number;
    /** A capacity that changes. */
    limits?: Span[];
    range: TimeRange;
    cursorMs?: number;
    height: number;
  }
  const {
    label,
    link,
    subject,
    spans,
    series,
    unit,
    top,
    scale,
    capacity,
    limits = [],
    range,
    cursorMs,
    height,
  }: Props = $props();

  /** As rectangles on whole pixels, which are several times quicker to draw than a path. Missing data is drawn as nothing. */
  function draw(context: CanvasRenderingContext2D, width: number): void {
    const [shown, floor, pxPerUnit] = [range, height, height / (top || 1)];
    const xOf = (timeMs: number): number => Math.round(clamped(shareOf(shown, timeMs)) * width);
    const yOf = (value: number): number => Math.max(0, Math.round(floor - pxPerUnit * value));
    const inSight = spans.filter(([fromMs, toMs]) => toMs > shown.fromMs && fromMs < shown.toMs);
    const stacked = new Float64Array(inSight.length);
    const areaTint = series.some(({ outline }) => outline) ? '66' : '';
    for (const [index, { colour: name, outline }] of series.entries()) {
      context.fillStyle = colour(name) + (outline ? '' : areaTint);
      let [lastX, lastY] = [NaN, NaN];
      for (const [place, span] of inSight.entries()) {
        const value = span[index + 2];
        if (value === null || value === undefined) continue;
        const [x, below] = [xOf(span[0]), stacked[place] ?? 0];
        const length = Math.max(1, xOf(span[1]) - x);
        if (outline) {
          const y = Math.min(floor - 1, yOf(value));
          if (x === lastX && y !== lastY) context.fillRect(x, Math.min(y, lastY), 1, Math.abs(y - lastY) + 1);
          context.fillRect(x, y, length, 1);
          [lastX, lastY] = [xOf(span[1]), y];
        } else {
          const y = yOf((stacked[place] = below + value));
          if (y < yOf(below)) context.fillRect(x, y, length, yOf(below) - y);
        }
      }
    }
    context.fillStyle = colour('text');
    const levels: Span[] = capacity === undefined ? limits : [[range.fromMs, range.toMs, capacity]];
    for (const [fromMs, toMs, level] of levels) {
      for (let x = 8 * Math.ceil(xOf(fromMs) / 8); x < xOf(toMs); x += 8)
        context.fillRect(x, yOf(level ?? 0), 4, 1);
    }
  }

  const readout = $derived.by(() => {
    if (cursorMs === undefined) return undefined;
    const span = spanAt(spans, cursorMs);
    if (!span) return 'no data';
    const known = series.flatMap((style, index) => {
      const value = span[index + 2];
      return value === null || value === undefined || (value < 0.005 && series.length > 2 && index > 1)
        ? []
        : `${style.label} ${formatValue(value, unit)}`;
    });
    return known.join(' · ');
  });
  const description = $derived(
    `${subject} of ${label}: ${spans.length > 0 ? `peak ${formatValue(highestValue(spans), unit)}` : 'no data'}`,
  );
</script>

<TrackRow
  {label}
  {link}
  scale={scale ?? formatValue(capacity ?? top, unit)}
  {description}
  {readout}
  {height}
  {draw}
/>
