<script lang="ts">
  const { all, shown, onchange }: { all: string[]; shown: string[]; onchange: (hosts: string[]) => void } =
    $props();

  /** More than this are too many to scroll through, and more than the hub gives at once. */
  const MOST_SHOWN = 32;
</script>

<details>
  <summary>Hosts: {shown.length} of {all.length}</summary>
  <ul class="panel">
    {#each all as host (host)}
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
  </ul>
</details>

<style>
  details {
    position: relative;
  }
  summary {
    cursor: pointer;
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
