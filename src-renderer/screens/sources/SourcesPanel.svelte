<script lang="ts">
  import type { SourceView } from '../../../src-main/hub/sources/api-types';
  import { messageOf } from '../../../src-main/model/base/errors';
  import { counted } from '../../../src-main/model/base/units';
  import { askHub } from '../../state/hub-client';
  import { runLink, sourceLink } from '../../state/places';
  import Badge from '../../ui/Badge.svelte';
  import ConnectForm from './ConnectForm.svelte';
  import { describeSource } from './source-names';

  const { sources }: { sources: SourceView[] } = $props();

  let form = $state<{ edit: (url: string) => void }>();
  let error = $state<string>();

  function linkOf({ id, kind, runIds: [runId] }: SourceView): string | undefined {
    if (kind !== 'driver') return sourceLink(id);
    return runId === undefined ? undefined : runLink(runId);
  }

  async function remove(id: number): Promise<void> {
    error = await askHub(`/sources/${id}`, 'DELETE').then(() => undefined, messageOf);
  }
</script>

<section class="panel" aria-label="Sources">
  <header>
    <h2>Sources</h2>
    {#if sources.length > 0}<span class="muted">{sources.length} saved</span>{/if}
  </header>
  <ConnectForm bind:this={form} />
  {#if error}<p class="error empty" role="alert">{error}</p>{/if}
  <ul>
    {#each sources as source (source.id)}
      {@const { id, url, runIds, unfollowed } = source}
      {@const link = linkOf(source)}
      <li>
        <Badge kind={source.state} />
        <div>
          {#if link}<a href={link}>{url}</a>{:else}{url}{/if}
          <p class="muted">
            {describeSource(source)}{runIds.length > 0
              ? ` · following ${counted(runIds.length, 'application')}`
              : ''}
          </p>
          {#if source.problem}<p class="warning">{source.problem}</p>{/if}
          {#if unfollowed[0]}
            <p class="warning">
              Not following {unfollowed[0].appId}{unfollowed.length > 1
                ? ` and ${unfollowed.length - 1} more`
                : ''}:
              {unfollowed[0].problem}
            </p>
          {/if}
        </div>
        <button aria-label="Change {url}" onclick={() => form?.edit(url)}>Change</button>
        <button
          aria-label="Remove {url}"
          title="Forget it and its credentials. Its runs stay."
          onclick={() => remove(id)}
        >
          Remove
        </button>
      </li>
    {/each}
  </ul>
</section>

<style>
  li {
    display: grid;
    grid-template-columns: 96px minmax(0, 1fr) auto auto;
    align-items: baseline;
    gap: 6px;
    padding: 8px 12px;
    border-top: 1px solid var(--line);
    overflow-wrap: anywhere;
  }
</style>
