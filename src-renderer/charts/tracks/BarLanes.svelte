<script lang="ts" generics="Bar extends TaskBar | StageBar">
  import { sum } from '../../../src-main/model/base/statistics';
  import type { StageBar, TaskBar } from '../../../src-main/model/diagnosis/timeline';
  import { colour } from '../theme';
  import { shareOf, type TimeRange } from '../time/time-range';
  import { TRACK_SERIES } from './track-series';
  import TrackRow from './TrackRow.svelte';

  interface Props {
    label: string;
    link?: string;
    scale?: string;
    description: string;
    bars: Bar[];
    leastLanes?: number;
    laneHeight: number;
    /** Lanes get thinner to stay within this. */
    mostHeight: number;
    range: TimeRange;
    cursorMs?: number;
    stageOf: (bar: Bar) => number;
    describe: (bar: Bar) => string;
    /** Write each bar's description on it where it fits. */
    captions?: boolean;
    linkOf?: (bar: Bar) => string;
    isUnderlined?: (bar: Bar) => boolean;
  }
  const {
    label,
    link,
    scale,
    description,
    bars,
    leastLanes = 1,
    laneHeight,
    mostHeight,
    range,
    cursorMs,
    stageOf,
    describe,
    captions = false,
    linkOf,
    isUnderlined,
  }: Props = $props();

  let pointer = $state<number>();
  const lanes = $derived(
    bars.reduce((count, { lane }) => Math.max(count, lane + 1), Math.max(1, leastLanes)),
  );
  const height = $derived(Math.max(18, Math.min(mostHeight, lanes * laneHeight)));

  type Box = [left: number, top: number, length: number, thickness: number];

  function fillPhases(
    context: CanvasRenderingContext2D,
    phasesMs: number[],
    [left, top, length, thickness]: Box,
  ): void {
    const pxPerMs = length / (sum(phasesMs) || 1);
    for (const [place, { colour: name }] of TRACK_SERIES.phases.entries()) {
      const end = left + (phasesMs[place] ?? 0) * pxPerMs;
      if (Math.round(end) > Math.round(left)) {
        context.fillStyle = colour(name);
        context.fillRect(Math.round(left), top, Math.round(end) - Math.round(left), thickness);
      }
      left = end;
    }
  }

  /** So that a failure does not rest on its colour. */
  function crossOut(context: CanvasRenderingContext2D, [left, top, length, thickness]: Box): void {
    context.strokeStyle = colour('on-stage');
    context.beginPath();
    for (const [from, to] of [
      [top, top + thickness],
      [top + thickness, top],
    ] as const) {
      context.moveTo(left, from);
      context.lineTo(left + length, to);
    }
    context.stroke();
  }

  function caption(
    context: CanvasRenderingContext2D,
    text: string,
    [left, top, length, thickness]: Box,
  ): void {
    context.save();
    context.beginPath();
    context.rect(left, top, length - 4, thickness);
    context.clip();
    context.globalAlpha = 1;
    context.fillStyle = colour('on-stage');
    context.fillText(text, Math.max(0, left) + 5, top + thickness / 2);
    context.restore();
  }

  function draw(context: CanvasRenderingContext2D, width: number): void {
    const [pitch, shown] = [height / lanes, range];
    const [even, odd, failed, path] = ['stage-even', 'stage-odd', 'critical', 'path'].map(colour);
    const gap = pitch > 3 ? 1 : 0;
    for (const bar of bars) {
      if (bar.toMs < shown.fromMs || bar.fromMs > shown.toMs) continue;
      // Whole pixels are much quicker to fill.
      const [left, top] = [Math.round(shareOf(shown, bar.fromMs) * width), Math.round(bar.lane * pitch)];
      const length = Math.round(shareOf(shown, bar.toMs) * width) - left;
      const thickness = Math.max(1, Math.round((bar.lane + 1) * pitch) - top - gap);
      const box: Box = [left, top, Math.max(1, length - (length > 3 ? 1 : 0)), thickness];
      const phasesMs = 'phasesMs' in bar && bar.status !== 'failed' ? bar.phasesMs : undefined;
      context.globalAlpha = bar.status === 'killed' || bar.status === 'unknown' ? 0.55 : 1;
      if (phasesMs?.some(Boolean)) fillPhases(context, phasesMs, box);
      else {
        context.fillStyle = (bar.status === 'failed' ? failed : stageOf(bar) % 2 === 0 ? even : odd) ?? '';
        context.fillRect(...box);
      }
      if (isUnderlined?.(bar)) {
        const line = Math.min(3, pitch / 2);
        context.fillStyle = path ?? '';
        context.fillRect(left, box[1] + thickness - line, box[2], line);
      }
      if (captions && length >= 24 && pitch >= 13) caption(context, describe(bar), box);
      else if (bar.status === 'failed' || bar.status === 'killed') crossOut(context, box);
    }
  }

  const under = $derived(
    cursorMs === undefined
      ? undefined
      : bars.filter(({ fromMs, toMs }) => fromMs <= cursorMs && cursorMs <= toMs),
  );
  const pointed = $derived(
    pointer === undefined
      ? undefined
      : under?.find(({ lane }) => lane === Math.floor((pointer ?? 0) * lanes)),
  );
  const readout = $derived.by(() => {
    const named = pointed ?? (under?.length === 1 ? under[0] : undefined);
    return named ? describe(named) : under && `${under.length} running`;
  });
</script>

<TrackRow
  {label}
  {link}
  {scale}
  {description}
  {readout}
  {height}
  {draw}
  target={pointed && linkOf?.(pointed)}
  bind:pointer
/>
