<script lang="ts">
  import type { NodeTracks } from '../../src-main/hub/api-types-screens';
  import { maximum } from '../../src-main/model/statistics';
  import { counted, formatShare } from '../../src-main/model/units';
  import { tintOf } from './canvas';
  import { colour } from './theme';
  import { shareOf, type TimeRange } from './time-range';
  import { spanAt } from './track-series';
  import TrackRow from './TrackRow.svelte';

  const { cores, range, cursorMs }: { cores: NodeTracks['cores']; range: TimeRange; cursorMs?: number } =
    $props();

  let pointer = $state<number>();
  const pitch = $derived(Math.max(2, Math.min(18, Math.floor(200 / cores.length))));

  function draw(context: CanvasRenderingContext2D, width: number): void {
    const shown = range;
    const edge = (timeMs: number): number => Math.round(shareOf(shown, timeMs) * width);
    context.fillStyle = colour('user');
    for (const [row, { spans }] of cores.entries()) {
      for (const [fromMs, toMs, busy] of spans) {
        context.globalAlpha = tintOf(busy ?? 0);
        context.fillRect(edge(fromMs), row * pitch, edge(toMs) - edge(fromMs), pitch - (pitch > 3 ? 1 : 0));
      }
    }
  }

  const readout = $derived.by(() => {
    if (cursorMs === undefined) return undefined;
    const shares = cores.map(({ spans }) => spanAt(spans, cursorMs)?.[2] ?? NaN);
    const row = pointer === undefined ? shares.indexOf(maximum(shares)) : Math.floor(pointer * cores.length);
    const [core, share = NaN] = [cores[row], shares[row]];
    if (!core || Number.isNaN(share)) return 'no data';
    return `${pointer === undefined ? 'busiest: ' : ''}core ${core.id} ${formatShare(share)}`;
  });
</script>

<TrackRow
  label="Each core"
  scale={counted(cores.length, 'core')}
  description="How busy each of {counted(cores.length, 'core')} was"
  height={Math.max(18, pitch * cores.length)}
  {readout}
  {draw}
  bind:pointer
/>
