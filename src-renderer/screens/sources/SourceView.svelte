<script lang="ts">
  import { onMount } from 'svelte';
  import type { ApplicationList, ApplicationRow, SourceView } from '../../../src-main/hub/sources/api-types';
  import { messageOf } from '../../../src-main/model/base/errors';
  import { formatCount } from '../../../src-main/model/base/units';
  import { askHub } from '../../state/hub-client';
  import { live, liveQuery } from '../../state/live.svelte';
  import { runLink, sourceLink, type SourcePlace } from '../../state/places';
  import Badge from '../../ui/Badge.svelte';
  import { startImport } from '../opening/opening.svelte';
  import ApplicationTable from './ApplicationTable.svelte';
  import { describeSource } from './source-names';

  const { place }: { place: SourcePlace } = $props();

  const PAGE_ROWS = 100;
  const REFRESH_MS = 5000;

  // svelte-ignore state_referenced_locally
  const { sourceId, appId: namedAppId, attemptId: namedAttemptId } = place;
  let search = $state(namedAppId ?? '');
  let limit = $state(PAGE_ROWS);
  let refreshes = $state(0);
  let busy = $state(false);
  let failure = $state<string>();

  const sources = liveQuery<SourceView[]>(() => '/sources');
  const source = $derived(sources.value?.find(({ id }) => id === sourceId));
  const list = liveQuery<ApplicationList>(
    () => `/sources/${sourceId}/applications?limit=${limit}&search=${encodeURIComponent(search)}`,
    () => `${refreshes} ${source?.state ?? ''} ${source?.runIds.join() ?? ''}`,
  );
  const problems = $derived(new Map(source?.unfollowed.map(({ appId, problem }) => [appId, problem])));
  const error = $derived(failure ?? (live.lost ? undefined : list.error));

  async function go(findPage: () => Promise<string>): Promise<void> {
    [busy, failure] = [true, undefined];
    try {
      location.hash = await findPage();
    } catch (caught) {
      failure = messageOf(caught);
    }
    busy = false;
  }

  function open(appId: string, attemptId: string | undefined): Promise<void> {
    return go(() => startImport({ sourceId, appId, attemptId }));
  }

  function follow(appId: string): Promise<void> {
    return go(async () =>
      runLink((await askHub<{ runId: number }>(`/sources/${sourceId}/runs`, 'POST', { appId })).runId),
    );
  }

  // A History Server's run that the address names is opened once, and going back shows the list.
  const isHistory = $derived(source?.kind === 'history');
  $effect(() => {
    if (!isHistory || namedAppId === undefined) return;
    history.replaceState(null, '', sourceLink(sourceId));
    void open(namedAppId, namedAttemptId);
  });

  onMount(() => {
    const timer = setInterval(() => refreshes++, REFRESH_MS);
    return () => {
      clearInterval(timer);
    };
  });
</script>

<svelte:head><title>{source?.url ?? 'Source'} – Stokehold</title></svelte:head>

{#snippet action({ appId, attemptId, runId, state }: ApplicationRow)}
  {#if isHistory}
    <button disabled={busy} onclick={() => open(appId, attemptId)}>Open</button>
  {:else if runId !== undefined}
    <a href={runLink(runId)}>Watch</a>
  {:else if state === 'running' && source?.kind !== 'driver'}
    <button disabled={busy} onclick={() => follow(appId)}>Follow</button>
  {/if}
{/snippet}

<main class="panels scrolling">
  {#if source}
    <div class="identity">
      <h1 class="clipped" title={source.url}>{source.url}</h1>
      <Badge kind={list.value?.stale ? 'stale' : source.state} />
      <span class="muted clipped">{describeSource(source)}</span>
    </div>
  {/if}
  {#if error}<p class="error" role="alert">{error}</p>{/if}
  {#if list.value?.stale}
    <p class="warning" role="status">
      This list is stale: it is from {new Date(list.value.listedMs).toLocaleString()}. {list.value.stale}
    </p>
  {/if}

  <section class="panel" aria-label="Applications">
    <header>
      <h2>Applications</h2>
      {#if list.value}
        {@const { matching, total } = list.value}
        <span class="muted">
          {matching < total ? `${formatCount(matching)} of ` : ''}{formatCount(total)}
        </span>
      {/if}
      <span class="spacer"></span>
      <input
        type="search"
        bind:value={search}
        aria-label="Search"
        placeholder="Search by name, id, user or state"
        spellcheck="false"
      />
    </header>
    {#if list.value?.applications.length}
      <ApplicationTable rows={list.value.applications} {problems} {action} />
      {#if list.value.matching > list.value.applications.length}
        <p class="empty"><button onclick={() => (limit += 4 * PAGE_ROWS)}>Show more</button></p>
      {/if}
    {:else if list.value}
      <p class="empty">
        {list.value.total > 0 ? 'No application matches.' : 'It lists no Spark application yet.'}
      </p>
    {:else}
      <p class="empty">
        {error
          ? 'The list could not be read. Check the address and its credentials under Cluster, with Change.'
          : 'Loading the applications…'}
      </p>
    {/if}
  </section>
</main>

<style>
  main {
    grid-template-columns: minmax(0, 1fr);
  }
  main > p,
  .identity {
    padding: 0 4px;
  }
  .identity {
    display: flex;
    align-items: baseline;
    gap: 10px;
  }
  input {
    width: 300px;
  }
</style>
