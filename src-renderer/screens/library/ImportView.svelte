<script lang="ts">
  import { isUnderWay, type ImportView } from '../../../src-main/hub/imports/api-types';
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import { counted } from '../../../src-main/model/base/units';
  import { askHub } from '../../state/hub-client';
  import { liveQuery } from '../../state/live.svelte';
  import { LIBRARY_LINK, runLink } from '../../state/places';
  import ByteProgress from '../../ui/ByteProgress.svelte';
  import Pending from '../../ui/Pending.svelte';
  import RunTable from './RunTable.svelte';

  const { importId }: { importId: number } = $props();

  const HEADINGS: Record<ImportView['state'], string> = {
    downloading: 'Downloading the log of',
    reading: 'Reading',
    done: 'Opened',
    failed: 'Could not open',
    cancelled: 'Cancelled opening',
  };

  const query = liveQuery<ImportView>(() => `/imports/${importId}`);
  const view = $derived(query.value);
  const allRuns = liveQuery<RunSummary[]>(() => (view && view.found > 1 ? '/runs' : undefined));
  const runs = $derived(allRuns.value?.filter(({ id }) => view?.runIds.includes(id)) ?? []);

  $effect(() => {
    const [only] = view?.runIds ?? [];
    if (view?.state === 'done' && view.found === 1 && only !== undefined) location.replace(runLink(only));
  });

  function cancel(): void {
    // If the hub does not answer, the bar at the top says so.
    askHub(`/imports/${importId}`, 'DELETE').catch(() => undefined);
  }
</script>

<svelte:head><title>{view?.name ?? 'Opening'} – Stokehold</title></svelte:head>

<main class="panels scrolling">
  {#if view}
    <section class="panel" aria-label="Import">
      <header><h1>{HEADINGS[view.state]} {view.name}</h1></header>
      <div class="body">
        {#if isUnderWay(view)}
          <ByteProgress
            label="Import"
            doneBytes={view.doneBytes}
            totalBytes={view.totalBytes}
            oncancel={cancel}
          />
          <p class="muted">It goes on if you leave this screen.</p>
        {:else if view.error}
          <p class="error" role="alert">{view.error}</p>
          <p class="muted">Choose another file above, or drop one here.</p>
        {/if}
        {#if view.found > 1}
          <p>
            {view.read} of {counted(view.found, 'log')} read{view.runIds.length < view.read
              ? `, which hold ${counted(view.runIds.length, 'different run')}`
              : ''}.
          </p>
        {:else if view.state === 'cancelled'}
          <p>Nothing of it was kept. <a href={LIBRARY_LINK}>See all runs.</a></p>
        {/if}
      </div>
      {#if runs.length > 0}<RunTable {runs} firstShown={200} />{/if}
    </section>
    {#if view.skippedCount > 0}
      <section class="panel" aria-label="Skipped files">
        <header>
          <h2>Skipped</h2>
          <span class="muted">{counted(view.skippedCount, 'file')}</span>
        </header>
        <ul class="body">
          {#each view.skipped as reason, index (index)}<li class="muted">{reason}</li>{/each}
        </ul>
      </section>
    {/if}
  {:else}
    <Pending what="the import" error={query.error} link={LIBRARY_LINK} linkText="See all runs." />
  {/if}
</main>

<style>
  main {
    grid-template-columns: minmax(0, 1100px);
    justify-content: center;
    padding: 24px 10px;
    overflow-wrap: anywhere;
  }
  h1 {
    font-size: 14px;
  }
  .body {
    display: grid;
    gap: 8px;
    padding: 12px;
  }
</style>
