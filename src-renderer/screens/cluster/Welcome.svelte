<script lang="ts">
  import type { SampleView } from '../../../src-main/hub/imports/api-types';
  import { runCommand } from '../../state/commands.svelte';
  import { liveQuery } from '../../state/live.svelte';
  import { LIBRARY_LINK } from '../../state/places';
  import { openSample } from '../opening/opening.svelte';
  import ConnectForm from '../sources/ConnectForm.svelte';

  const { isDiscovering }: { isDiscovering: boolean } = $props();

  const FEATURED = ['hot key', 'slow link', 'unbuffered writes'];

  const samples = liveQuery<SampleView[]>(
    () => '/samples',
    () => undefined,
  );
  const featured = $derived(samples.value?.filter(({ name }) => FEATURED.includes(name)) ?? []);
</script>

<div class="welcome">
  <h1>Find out why a Spark job is slow</h1>
  <section class="panel" aria-label="Watch a job">
    <h2>Connect to Spark</h2>
    <p class="muted">
      A driver, a History Server, a standalone master or a YARN ResourceManager.
      {isDiscovering ? 'Jobs on this machine are found as they start.' : ''}
    </p>
    <div class="form"><ConnectForm placeholder="http://driver:4040" /></div>
  </section>
  <section class="panel" aria-label="A job that is over">
    <h2>Open an event log</h2>
    <p class="muted">
      For a job that is over: any log, zip or folder that Spark wrote. Or drop it on this window.
    </p>
    <div class="ways"><button onclick={runCommand.bind(undefined, 'open-file')}>Choose a file…</button></div>
  </section>
  <section class="panel" aria-label="Samples">
    <h2>Explore a sample recording</h2>
    <p class="muted">
      Recordings of real runs on a small cluster, each with a planted fault.
      <a href={LIBRARY_LINK}>See all of them.</a>
    </p>
    <div class="ways">
      {#each featured as { name, file } (file)}<button onclick={openSample.bind(undefined, file)}>
          {name}
        </button>{/each}
    </div>
  </section>
</div>

<style>
  .welcome {
    grid-column: 1 / -1;
    display: grid;
    grid-template-columns: 1.35fr 1fr 1.1fr;
    gap: 10px;
    padding-bottom: 8px;
  }
  h1 {
    grid-column: 1 / -1;
    padding: 10px 4px 2px;
    font-size: 20px;
  }
  section {
    display: flex;
    flex-direction: column;
    box-shadow: inset 0 3px var(--accent);
  }
  h2 {
    padding: 14px 12px 4px;
    font-size: 15px;
  }
  p {
    min-height: 40px;
    padding: 0 12px;
  }
  .ways {
    display: flex;
    flex-wrap: wrap;
    gap: 6px;
    padding: 10px 12px 14px;
  }
</style>
