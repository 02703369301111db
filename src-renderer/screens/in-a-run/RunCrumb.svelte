<script lang="ts">
  import { runLink } from '../../state/places';

  const { runId, name }: { runId: number; name: string } = $props();
</script>

<a class="clipped" href={runLink(runId)} title={name}>{name}</a>
<span class="muted" aria-hidden="true">›</span>

<style>
  a {
    flex: none;
    max-width: 25%;
    font-size: 16px;
  }
</style>
