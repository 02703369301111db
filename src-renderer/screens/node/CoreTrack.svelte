<script lang="ts">
  import type { NodeTracks } from '../../../src-main/hub/screens/api-types';
  import { maximum } from '../../../src-main/model/base/statistics';
  import { counted, formatShare } from '../../../src-main/model/base/units';
  import { freshContext, tintOf } from '../../charts/canvas';
  import { colour } from '../../charts/theme';
  import { clamped, shareOf, type TimeRange } from '../../charts/time/time-range';
  import { spanAt } from '../../charts/tracks/track-series';
  import TrackRow from '../../charts/tracks/TrackRow.svelte';

  const { cores, range, cursorMs }: { cores: NodeTracks['cores']; range: TimeRange; cursorMs?: number } =
    $props();

  const small = document.createElement('canvas');
  let pointer = $state<number>();
  const pitch = $derived(Math.max(2, Math.min(18, Math.floor(200 / cores.length))));

  /** As pixels, one row for each core: a rectangle for each of their many spans takes most of a frame. */
  function draw(context: CanvasRenderingContext2D, width: number): void {
    if (width < 1) return;
    const shown = range;
    const edge = (timeMs: number): number => Math.round(clamped(shareOf(shown, timeMs)) * width);
    const image = new ImageData(width, cores.length);
    const pixels = new Uint32Array(image.data.buffer);
    // A pixel's bytes are red, green, blue and alpha, from its low end.
    const hue = Number.parseInt(colour('user').replace(/#(..)(..)(..)/, '$3$2$1'), 16);
    for (const [row, { spans }] of cores.entries()) {
      for (const span of spans)
        pixels.fill(
          hue | ((255 * tintOf(span[2] ?? 0)) << 24),
          row * width + edge(span[0]),
          row * width + edge(span[1]),
        );
    }
    freshContext(small, width / devicePixelRatio, cores.length / devicePixelRatio).putImageData(image, 0, 0);
    context.imageSmoothingEnabled = false;
    context.drawImage(small, 0, 0, width, pitch * cores.length);
    for (let row = 1; pitch > 3 && row <= cores.length; row++)
      context.clearRect(0, row * pitch - 1, width, 1);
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
