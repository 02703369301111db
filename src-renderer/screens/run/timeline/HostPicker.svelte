<script lang="ts">
  const { all, shown, onchange }: { all: string[]; shown: string[]; onchange: (hosts: string[]) => void } =
    $props();

  /** More than this are too many to scroll through, and more than the hub gives at once. */
  const MOST_SHOWN = 32;
  const MOST_LISTED = 100;

  let open = $state(false);
  let search = $state('');
  let box: HTMLElement;
  const found = $derived(all.filter((host) => host.toLowerCase().includes(search.trim().toLowerCase())));
  // Of a large cluster, those that are shown must stay within reach.
  const listed = $derived(
    found.length > MOST_LISTED
      ? [...new Set([...found.filter((host) => shown.includes(host)), ...found])].slice(0, MOST_LISTED)
      : found,
  );

  function closeIfOutside({ target }: Event): void {
    if (target instanceof Node && !box.contains(target)) open = false;
  }
</script>

<svelte:window
  onpointerdown={closeIfOutside}
  onfocusin={closeIfOutside}
  onkeydown={({ key }) => (open &&= key !== 'Escape')}
/>

<details bind:open bind:this={box}>
  <summary>Hosts: {shown.length} of {all.length}</summary>
  <ul class="panel">
    {#if all.length > 10}<li>
        <input class="search" aria-label="Find a host" placeholder="Find a host" bind:value={search} />
      </li>{/if}
    {#each open ? listed : [] as host (host)}
      {@const checked = shown.includes(host)}
      <li>
        <label class="clipped">
          <input
            type="checkbox"
            {checked}
            disabled={shown.length === (checked ? 1 : MOST_SHOWN)}
            onchange={() => {
              onchange(checked ? shown.filter((other) => other !== host) : [...shown, host]);
            }}
          />
          {host}
        </label>
      </li>
    {/each}
    {#if found.length > listed.length}<li class="muted">
        Type to find the other {found.length - listed.length}.
      </li>{/if}
  </ul>
</details>

<style>
  details {
    position: relative;
  }
  summary {
    font-size: 12px;
  }
  .search {
    width: 100%;
  }
  ul {
    position: absolute;
    right: 0;
    z-index: 5;
    width: 260px;
    max-height: 50vh;
    overflow-y: auto;
    padding: 6px 10px;
    box-shadow: 0 4px 14px #0003;
  }
  label {
    display: block;
    padding: 2px 0;
  }
</style>
