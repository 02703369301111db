<script lang="ts" module>
  import { Chart, Filler, LinearScale, LineController, LineElement, PointElement } from 'chart.js';
  import annotations from 'chartjs-plugin-annotation';

  Chart.register(Filler, LinearScale, LineController, LineElement, PointElement, annotations);
</script>

<script lang="ts">
  import type { Span } from '../../src-main/hub/api-types';
  import { formatValue, type Unit } from '../../src-main/model/units';
  import { colour } from './theme';
  import type { TimeRange } from './time-range';
  import { highestValue, stepPoints, type SeriesStyle } from './track-series';
  import TrackRow from './TrackRow.svelte';

  interface Props {
    host: string;
    subject: string;
    spans: Span[];
    series: SeriesStyle[];
    unit: Unit;
    top: number;
    capacity?: number;
    range: TimeRange;
    cursorMs?: number;
    height: number;
  }
  const { host, subject, spans, series, unit, top, capacity, range, cursorMs, height }: Props = $props();

  let chart = $state.raw<Chart<'line'>>();

  function attachChart(canvas: HTMLCanvasElement): () => void {
    const made = new Chart(canvas, {
      type: 'line',
      data: { datasets: [] },
      // The axis and the cursor are shared by all tracks, so the plot fills its canvas and takes no events.
      options: {
        animation: false,
        parsing: false,
        maintainAspectRatio: false,
        events: [],
        layout: { autoPadding: false },
      },
    });
    chart = made;
    return () => {
      made.destroy();
    };
  }

  $effect(() => {
    if (!chart) return;
    const hasOutline = series.some(({ outline }) => outline);
    chart.data.datasets = series.map((style, index) => ({
      data: stepPoints(spans, series, index),
      pointRadius: 0,
      borderWidth: style.outline ? 1.5 : 0,
      borderColor: colour(style.colour),
      backgroundColor: colour(style.colour) + (hasOutline ? '66' : ''),
      fill: style.outline ? false : 'origin',
      clip: false as const,
    }));
    chart.options.scales = {
      x: { type: 'linear', display: false, min: range.fromMs, max: range.toMs },
      y: { type: 'linear', display: false, min: 0, max: top },
    };
    const limit = {
      type: 'line',
      scaleID: 'y',
      value: capacity,
      borderColor: colour('text'),
      borderWidth: 1,
    } as const;
    chart.options.plugins = {
      annotation: { annotations: capacity === undefined ? [] : [{ ...limit, borderDash: [4, 4] }] },
    };
    chart.update();
  });

  const readout = $derived.by(() => {
    if (cursorMs === undefined) return undefined;
    const span = spans.find(([fromMs, toMs]) => fromMs <= cursorMs && cursorMs <= toMs);
    if (!span) return 'no data';
    const known = series.flatMap(({ label }, index) => {
      const value = span[index + 2];
      return value === null || value === undefined ? [] : `${label} ${formatValue(value, unit)}`;
    });
    return known.join(' · ');
  });
  const description = $derived(
    `${subject} of ${host}: ${spans.length > 0 ? `peak ${formatValue(highestValue(spans), unit)}` : 'no data'}`,
  );
</script>

<TrackRow label={host} scale={formatValue(capacity ?? top, unit)} {readout} {height}>
  <div role="img" aria-label={description}><canvas {@attach attachChart}></canvas></div>
</TrackRow>
