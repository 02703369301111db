<script lang="ts">
  import { isUnderWay, type ImportView } from '../../../src-main/hub/imports/api-types';
  import { formatShare } from '../../../src-main/model/base/units';
  import { liveQuery } from '../../state/live.svelte';
  import { importLink } from './opening.svelte';

  /** The import whose own screen is showing. */
  const { except }: { except?: number } = $props();

  const imports = liveQuery<ImportView[]>(() => '/imports');
</script>

{#each imports.value?.filter((each) => isUnderWay(each) && each.id !== except) ?? [] as { id, name, doneBytes, totalBytes } (id)}
  <a class="clipped" href={importLink(id)}>
    {totalBytes ? `${formatShare(doneBytes / totalBytes)} of` : 'Opening'}
    {name}
  </a>
{/each}

<style>
  a {
    max-width: 280px;
  }
</style>
