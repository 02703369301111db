<script lang="ts">
  import type { Segment } from './segments';

  const { segments }: { segments: Segment[] } = $props();
</script>

<ul class="legend">
  {#each segments.filter(({ size }) => size > 0) as { colour, title } (title)}
    <li><i style:background={colour}></i>{title}</li>
  {/each}
</ul>
