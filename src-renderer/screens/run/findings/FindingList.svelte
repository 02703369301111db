<script lang="ts">
  import { formatList } from '../../../../src-main/model/base/units';
  import type { Finding } from '../../../../src-main/model/diagnosis/finding';
  import { SETTINGS_LINK, tabLink } from '../../../state/places';
  import { scrollable } from '../../../ui/scrollable';
  import type { OpenRun } from '../../in-a-run/open-run';
  import FindingCard from './FindingCard.svelte';
  import HostJoins from './HostJoins.svelte';

  interface Props {
    run: OpenRun;
    chosen?: Finding;
    onchoose: (finding: Finding) => void;
    onjoin: () => void;
  }
  const { run, chosen, onchoose, onjoin }: Props = $props();

  const { findings, muted, gaps } = $derived(run.report);
</script>

<section class="panel pane" aria-label="Findings">
  <header>
    <h2>Findings</h2>
    <span class="muted">{findings.length}</span>
  </header>
  <div class="scroll" {@attach scrollable}>
    {#each findings as finding (finding.id)}
      <FindingCard
        runId={run.id}
        {finding}
        open={finding === chosen}
        onchoose={onchoose.bind(undefined, finding)}
      />
    {:else}
      <p class="empty">
        {#if run.header.state === 'ended'}
          None. To see where the time went, select a stretch of the timeline, or
          <a href={tabLink(run.id, 'what-if')}>ask what more executors would do</a>.
        {:else}
          None so far. A fault shows here once it has lasted a few seconds.
        {/if}
      </p>
    {/each}
    {#if muted}
      <p class="empty">What {formatList(muted)} found is left out. <a href={SETTINGS_LINK}>Unmute it.</a></p>
    {/if}
    {#if gaps.length > 0}
      <ul aria-label="Gaps in the data">
        <li><b>Gaps in the data</b></li>
        {#each gaps as { message }, index (index)}<li class="muted">{message}</li>{/each}
      </ul>
    {/if}
    <HostJoins hosts={run.hosts} onchange={onjoin} />
  </div>
</section>

<style>
  header {
    min-height: 38px;
  }
  ul {
    display: grid;
    gap: 6px;
    padding: 12px;
    overflow-wrap: anywhere;
  }
</style>
