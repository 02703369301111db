<script lang="ts">
  import type { Span } from '../../src-main/hub/api-types';
  import { formatValue, type Unit } from '../../src-main/model/units';
  import { colour } from './theme';
  import { shareOf, type TimeRange } from './time-range';
  import { highestValue, spanAt, stepPoints, type SeriesStyle } from './track-series';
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

  const yOf = (value: number): number => height - (height * value) / (top || 1);
  const lines = $derived(
    series.map((style, index) => ({ ...style, points: stepPoints(spans, series, index) })),
  );

  /** An area goes down to the floor at each break, and an outline is lifted. */
  function trace(
    context: CanvasRenderingContext2D,
    width: number,
    { points, outline }: (typeof lines)[number],
  ): void {
    const shown = range;
    let lastX: number | undefined;
    context.beginPath();
    for (const point of [...points, { x: 0, y: NaN }]) {
      const x = shareOf(shown, point.x) * width;
      if (Number.isNaN(point.y)) {
        if (lastX !== undefined && !outline) context.lineTo(lastX, height);
        lastX = undefined;
        continue;
      }
      if (lastX === undefined) context.moveTo(x, outline ? yOf(point.y) : height);
      context.lineTo((lastX = x), yOf(point.y));
    }
  }

  function draw(context: CanvasRenderingContext2D, width: number): void {
    const outlines = lines.filter(({ outline }) => outline);
    // Each area includes those before it, which are then drawn over it.
    for (const line of lines.filter(({ outline }) => !outline).reverse()) {
      context.fillStyle = colour(line.colour) + (outlines.length > 0 ? '66' : '');
      trace(context, width, line);
      context.fill();
    }
    for (const line of outlines) {
      context.strokeStyle = colour(line.colour);
      trace(context, width, line);
      context.stroke();
    }
    context.fillStyle = colour('text');
    const levels: Span[] = capacity === undefined ? limits : [[range.fromMs, range.toMs, capacity]];
    for (const [fromMs, toMs, level] of levels) {
      const [y, endX] = [
        Math.max(0, Math.round(yOf(level ?? 0))),
        Math.min(width, shareOf(range, toMs) * width),
      ];
      for (let x = 8 * Math.ceil(Math.max(0, shareOf(range, fromMs) * width) / 8); x < endX; x += 8)
        context.fillRect(x, y, 4, 1);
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
