<script lang="ts">
  import type { SampleView } from '../../../src-main/hub/imports/api-types';
  import { liveQuery } from '../../state/live.svelte';
  import { openSample } from './opening.svelte';

  const samples = liveQuery<SampleView[]>(
    () => '/samples',
    () => undefined,
  );
</script>

{#if samples.value?.length}
  <section class="panel pane" aria-label="Samples">
    <header><h2>Sample recordings</h2></header>
    <div class="scroll">
      <p class="muted">
        Real runs on a two-core cluster, most with a planted fault, and the same work with it fixed.
      </p>
      <ul>
        {#each samples.value as { name, file, twinFile } (file)}
          <li>
            <button class="plain name" onclick={openSample.bind(undefined, file)}>{name}</button>
            {#if twinFile}
              <button
                class="plain muted"
                aria-label="{name}, fixed"
                onclick={openSample.bind(undefined, twinFile)}
              >
                fixed
              </button>
            {/if}
          </li>
        {/each}
      </ul>
    </div>
  </section>
{/if}

<style>
  section {
    flex: none;
    width: 270px;
  }
  p,
  ul {
    padding: 8px 12px 0;
  }
  li {
    display: flex;
    justify-content: space-between;
    gap: 8px;
    padding: 2px 0;
  }
  .name {
    color: var(--accent);
  }
</style>
