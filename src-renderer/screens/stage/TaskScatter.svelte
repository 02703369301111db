<script lang="ts" module>
  import { Chart, Legend, LinearScale, PointElement, ScatterController, Tooltip } from 'chart.js';
  import annotations from 'chartjs-plugin-annotation';

  Chart.register(Legend, LinearScale, PointElement, ScatterController, Tooltip, annotations);
</script>

<script lang="ts">
  import type { StageView } from '../../../src-main/hub/screens/api-types';
  import { maximum } from '../../../src-main/model/base/statistics';
  import { formatBytes, formatDuration } from '../../../src-main/model/base/units';
  import { colour } from '../../charts/theme';

  const { points, medianMs }: { points: StageView['points']; medianMs?: number } = $props();

  const KINDS = [
    { statuses: ['succeeded'], label: 'succeeded', name: 'user', pointStyle: 'circle' },
    { statuses: ['running', 'unknown'], label: 'not ended', name: 'warning', pointStyle: 'triangle' },
    { statuses: ['failed', 'killed'], label: 'failed or killed', name: 'critical', pointStyle: 'crossRot' },
  ];

  let chart = $state.raw<Chart<'scatter'>>();
  const mostBytes = $derived(maximum(points.map(({ bytes }) => bytes)));

  function attachChart(canvas: HTMLCanvasElement): () => void {
    const made = new Chart(canvas, {
      type: 'scatter',
      data: { datasets: [] },
      options: { animation: false, maintainAspectRatio: false },
    });
    chart = made;
    return made.destroy.bind(made);
  }

  $effect(() => {
    if (!chart) return;
    const groups = KINDS.map((kind) => ({
      ...kind,
      own: points.filter(({ status }) => kind.statuses.includes(status)),
    })).filter(({ own }) => own.length > 0);
    chart.data.datasets = groups.map(({ label, name, pointStyle, own }) => ({
      label,
      pointStyle,
      data: own.map(({ bytes, ms }) => ({ x: bytes, y: ms })),
      pointRadius: points.length > 200 ? 2 : 4,
      borderColor: colour(name),
      backgroundColor: `${colour(name)}99`,
    }));
    const color = colour('muted');
    const axis = (format: (value: number) => string, stepSize?: number): object => ({
      beginAtZero: true,
      grid: { color: colour('line') },
      ticks: { color, maxRotation: 0, maxTicksLimit: 6, stepSize, font: { size: 11 }, callback: format },
    });
    chart.options.scales = {
      x: axis(formatBytes, 2 ** Math.ceil(Math.log2(Math.max(4, mostBytes) / 4))),
      y: axis(formatDuration),
    };
    const label = {
      display: true,
      content: 'median',
      position: 'center',
      color,
      backgroundColor: colour('panel'),
      padding: 2,
      font: { size: 11, weight: 'normal' },
    } as const;
    chart.options.plugins = {
      legend: { display: groups.length > 1, labels: { color, usePointStyle: true, boxHeight: 6 } },
      tooltip: {
        callbacks: {
          label({ datasetIndex, dataIndex }) {
            const point = groups[datasetIndex]?.own[dataIndex];
            return (
              point && `Task ${point.taskId}: ${formatDuration(point.ms)} for ${formatBytes(point.bytes)}`
            );
          },
        },
      },
      annotation: {
        annotations:
          medianMs === undefined
            ? []
            : [
                {
                  type: 'line',
                  scaleID: 'y',
                  value: medianMs,
                  borderColor: color,
                  borderWidth: 1,
                  borderDash: [4, 4],
                  label,
                  drawTime: 'beforeDatasetsDraw',
                },
              ],
      },
    };
    chart.update();
  });
</script>

<div
  data-chart
  role="img"
  aria-label="Each task's duration, up to {formatDuration(
    maximum(points.map(({ ms }) => ms)),
  )}, against what it read, up to {formatBytes(mostBytes)}"
>
  <canvas {@attach attachChart}></canvas>
</div>

<style>
  div {
    position: relative;
    flex: 1;
    min-height: 0;
    margin: 8px 10px 4px;
    overflow: hidden;
  }
</style>
