<script lang="ts">
  import type { HeatMap, HeatMetric } from '../../../src-main/hub/nodes/api-types';
  import { formatDuration, formatValue } from '../../../src-main/model/base/units';
  import { freshContext, tintOf } from '../../charts/canvas';
  import { withoutDomain } from '../../charts/host-label';
  import { colour } from '../../charts/theme';
  import { timeAt } from '../../charts/time/time-range';
  import { nodeLink } from '../../state/places';
  import { picture } from '../../state/saving.svelte';
  import { scrollable } from '../../ui/scrollable';

  const { map }: { map: HeatMap } = $props();

  const HUES: Record<HeatMetric, string> = {
    cpu: 'user',
    sys: 'sys',
    network: 'network',
    disk: 'disk',
    memory: 'memory',
  };
  const SPARE_ROWS = 2;

  let width = $state(0);
  let cursor = $state<number>();
  const rowHeight = $derived(map.rows.length <= 6 ? 34 : 17);
  let scrolled = $state(0);
  let boxHeight = $state(0);
  // Only the rows in sight are on the page, however large the cluster.
  const first = $derived(
    Math.max(0, Math.min(map.rows.length - 1, Math.floor(scrolled / rowHeight)) - SPARE_ROWS),
  );
  const rows = $derived(map.rows.slice(first, first + Math.ceil(boxHeight / rowHeight) + 2 * SPARE_ROWS));
  const height = $derived(rows.length * rowHeight);

  function draw(canvas: HTMLCanvasElement): void {
    const context = freshContext(canvas, width, height);
    context.fillStyle = colour(HUES[map.metric]);
    for (const [row, { cells }] of rows.entries()) {
      const edge = (column: number): number => Math.round((column / cells.length) * width);
      for (const [column, value] of cells.entries()) {
        if (value === null) continue;
        context.globalAlpha = tintOf(value / map.top);
        context.fillRect(edge(column), row * rowHeight, edge(column + 1) - edge(column), rowHeight - 2);
      }
    }
  }

  function shown(cells: (number | null)[]): string {
    // The newest columns may still be waiting for their samples.
    const value =
      cursor === undefined
        ? cells.slice(-3).findLast((cell) => cell !== null)
        : cells[Math.floor(cursor * cells.length)];
    return value === null || value === undefined ? 'no data' : formatValue(value, map.unit);
  }
</script>

<div data-chart>
  <div
    class="box"
    bind:clientHeight={boxHeight}
    onscroll={({ currentTarget }) => (scrolled = currentTarget.scrollTop)}
    {@attach scrollable}
  >
    <div style:height="{map.rows.length * rowHeight}px">
      <div class="map" style:translate="0 {picture.isBeingTaken ? 0 : first * rowHeight}px">
        <ul style:line-height="{rowHeight}px">
          {#each rows as { host, cells } (host)}
            <li>
              <a class="clipped tail" href={nodeLink(host)} title={host}>
                <bdi>{withoutDomain(host)}</bdi>
              </a><span class="muted number">{shown(cells)}</span>
            </li>
          {/each}
        </ul>
        <div
          class="cells"
          role="img"
          aria-label="Heat map of nodes by time"
          style:height="{height}px"
          bind:clientWidth={width}
          onpointermove={(event) => (cursor = event.offsetX / width)}
          onpointerleave={() => (cursor = undefined)}
        >
          <canvas {@attach draw}></canvas>
          {#if cursor !== undefined}<div class="cursor" style:left="{cursor * 100}%"></div>{/if}
        </div>
      </div>
    </div>
  </div>
  <div class="foot muted">
    <span class="scale">
      0 <i style:--hue="var(--{HUES[map.metric]})"></i>
      {formatValue(map.top, map.unit)}
    </span>
    <span>{formatDuration(map.toMs - map.fromMs).replace(' 0 s', '')} ago</span>
    <span>{cursor === undefined ? '' : new Date(timeAt(map, cursor)).toLocaleTimeString()}</span>
    <span>now</span>
  </div>
</div>

<style>
  .map {
    display: grid;
    grid-template-columns: 190px minmax(0, 1fr);
  }
  .box {
    max-height: 40vh;
    margin-top: 10px;
    padding: 0 12px;
    overflow-y: auto;
    overflow-anchor: none;
  }
  li {
    display: flex;
    justify-content: space-between;
    gap: 8px;
    padding-right: 10px;
    font-size: 12px;
  }
  .cells {
    position: relative;
    background: var(--inset);
  }
  canvas {
    position: absolute;
    width: 100%;
    height: 100%;
  }
  .cursor {
    position: absolute;
    height: 100%;
    border-left: 1px solid var(--text);
    pointer-events: none;
  }
  .foot {
    display: grid;
    grid-template-columns: 190px 1fr auto 1fr;
    padding: 4px 12px 8px;
    font-size: 11px;
  }
  .foot > :last-child {
    text-align: right;
  }
  .scale {
    display: flex;
    align-items: center;
    gap: 5px;
  }
  i {
    width: 70px;
    height: 8px;
    background: linear-gradient(to right, var(--inset), var(--hue));
  }
</style>
