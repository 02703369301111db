<script lang="ts">
  import {
    HEAT_METRICS,
    type HeatMap,
    type HeatMetric,
    type NodeView,
  } from '../../../src-main/hub/nodes/api-types';
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import type { HubView } from '../../../src-main/hub/server/api-types';
  import type { SourceView } from '../../../src-main/hub/sources/api-types';
  import { counted, formatCount } from '../../../src-main/model/base/units';
  import { bestFirst, formatSaving } from '../../../src-main/model/diagnosis/finding';
  import { desktop } from '../../state/desktop';
  import { layout } from '../../state/layout.svelte';
  import { live, liveQuery } from '../../state/live.svelte';
  import { runLink } from '../../state/places';
  import { runName } from '../../state/run-names';
  import Badge from '../../ui/Badge.svelte';
  import Pending from '../../ui/Pending.svelte';
  import PngButton from '../../ui/PngButton.svelte';
  import RunTable from '../library/RunTable.svelte';
  import AttachForm from '../sources/AttachForm.svelte';
  import PrometheusForm from '../sources/PrometheusForm.svelte';
  import SourcesPanel from '../sources/SourcesPanel.svelte';
  import AddNodes from './AddNodes.svelte';
  import HeatMapChart from './HeatMapChart.svelte';
  import NodeTable from './NodeTable.svelte';
  import Welcome from './Welcome.svelte';

  const METRIC_LABELS: Record<HeatMetric, string> = {
    cpu: 'CPU',
    sys: 'Sys',
    network: 'Network',
    disk: 'Disk',
    memory: 'Memory',
  };

  const metric = $derived(HEAT_METRICS.find((one) => one === layout.heatMetric) ?? 'cpu');
  const sources = liveQuery<SourceView[]>(() => '/sources');
  const hub = liveQuery<HubView>(() => '/hub');
  const nodes = liveQuery<NodeView[]>(() => '/nodes');
  const runs = liveQuery<RunSummary[]>(() => '/runs');
  const heatMap = liveQuery<HeatMap>(() => `/heat-map?metric=${metric}`);

  const running = $derived(runs.value?.filter(({ state }) => state !== 'ended') ?? []);
  const findings = $derived(
    running
      .flatMap((run) => run.liveFindings?.map((finding) => ({ run, finding })) ?? [])
      .sort((a, b) => bestFirst(a.finding, b.finding)),
  );
  const streaming = $derived(nodes.value?.filter(({ connected }) => connected).length ?? 0);
  const isNew = $derived(runs.value?.length === 0 && sources.value?.length === 0);
  const hasNoNodes = $derived(nodes.value?.length === 0);
  const error = $derived(
    live.lost ? undefined : (nodes.error ?? runs.error ?? sources.error ?? heatMap.error),
  );
</script>

<svelte:head><title>Cluster – Stokehold</title></svelte:head>

<main class="panels scrolling">
  {#if error}<p class="error wide" role="alert">{error}</p>{/if}
  {#if isNew}<Welcome isDiscovering={hub.value?.discovering ?? false} />{:else}<h1 class="unseen">
      Cluster
    </h1>{/if}
  {#if runs.value && sources.value}
    <div class="column">
      <section class="panel" aria-label="Nodes by time">
        <header>
          <h2>Nodes by time</h2>
          <span class="muted">outliers first</span>
          <span class="spacer"></span>
          {#each HEAT_METRICS as choice (choice)}
            <button
              class="small"
              aria-pressed={choice === metric}
              onclick={() => (layout.heatMetric = choice)}
            >
              {METRIC_LABELS[choice]}
            </button>
          {/each}
          {#if heatMap.value?.rows.length}<PngButton name="nodes by time" />{/if}
        </header>
        {#if heatMap.value?.rows.length}
          <HeatMapChart map={heatMap.value} />
        {:else if heatMap.value}
          <p class="empty">No samples in the last five minutes. See “Add nodes” under Agents.</p>
        {:else}
          <Pending what="the nodes" />
        {/if}
      </section>

      {#if !isNew}
        <section class="panel" aria-label="Applications">
          <header>
            <h2>Applications</h2>
            <span class="muted">{running.length} running</span>
          </header>
          {#if runs.value.length > 0}
            <RunTable runs={runs.value} />
          {:else}
            <p class="empty">
              {hub.value?.discovering
                ? 'Spark jobs on this machine appear here as they start. For others, enter'
                : 'Enter'}
              an address under Sources. For a job that is over, drop its event log on this window.
            </p>
          {/if}
        </section>

        <SourcesPanel sources={sources.value} />
      {/if}

      <section class="panel" aria-label="Agents">
        <header>
          <h2>Agents</h2>
          <span class="muted">
            {formatCount(streaming)} of {counted(nodes.value?.length ?? 0, 'node')} streaming
          </span>
        </header>
        {#if nodes.value?.length}<NodeTable nodes={nodes.value} />{/if}
        {#if hub.value}<AddNodes hub={hub.value} open={hasNoNodes} />{/if}
        <PrometheusForm />
      </section>
    </div>

    <div class="column">
      <section class="panel" aria-label="Live findings">
        <header><h2>Live findings</h2></header>
        <ul>
          {#each findings as { run, finding } (`${run.id} ${finding.id}`)}
            <li>
              <span><Badge kind={finding.severity} /> <span class="muted">{finding.rule}</span></span>
              <a href={runLink(run.id, finding.id)}>{finding.title}</a>
              <span class="muted">
                {runName(run)}{finding.saving ? ` · saves ${formatSaving(finding.saving)}` : ''}
              </span>
            </li>
          {:else}
            <li class="muted">
              {running.length > 0
                ? 'Nothing found so far.'
                : 'No application is running. Faults in those that you connect show here as they happen.'}
            </li>
          {/each}
        </ul>
      </section>
      {#if hub.value?.problems.length}
        <section class="panel" aria-label="Hub problems">
          <header><h2>Hub problems</h2></header>
          <ul>
            {#each hub.value.problems as { timeMs, message } (message)}
              <li><span class="muted">{new Date(timeMs).toLocaleTimeString()}</span>{message}</li>
            {/each}
          </ul>
        </section>
      {/if}
      {#if desktop}<AttachForm attach={desktop.attach} />{/if}
    </div>
  {/if}
</main>

<style>
  main {
    grid-template-columns: minmax(0, 1fr) clamp(280px, 27%, 420px);
  }
  .wide {
    grid-column: 1 / -1;
  }
  .column {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    align-content: start;
    gap: 10px;
  }
  li {
    display: grid;
    gap: 2px;
    padding: 10px 12px;
    overflow-wrap: anywhere;
  }
  li + li {
    border-top: 1px solid var(--line);
  }
  [aria-label='Agents'] :global(details) {
    padding: 8px 12px;
    border-top: 1px solid var(--line);
  }
  [aria-label='Agents'] :global(summary) {
    cursor: pointer;
    color: var(--accent);
  }
</style>
