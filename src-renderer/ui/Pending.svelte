<script lang="ts">
  import { CLUSTER_LINK } from '../state/places';

  /** Stands in for an answer that has not come, with the way on if it will not. */
  interface Props {
    what: string;
    error?: string;
    link?: string;
    linkText?: string;
  }
  const { what, error, link = CLUSTER_LINK, linkText = 'Go to the first screen.' }: Props = $props();
</script>

{#if error}
  <p class="empty" role="alert">{error} <a href={link}>{linkText}</a></p>
{:else}
  <p class="empty pending" aria-busy="true">Loading {what}…</p>
{/if}

<style>
  /* Most answers come before it would be read, and it would only flicker. */
  .pending {
    animation: appear 0.25s step-end;
  }
  @keyframes appear {
    from {
      visibility: hidden;
    }
  }
</style>
