<script lang="ts">
  import type { Finding } from '../../../src-main/model/diagnosis/finding';
  import type { TimeView } from '../../charts/time/time-view.svelte';
  import TimeControls from '../../charts/time/TimeControls.svelte';
  import { RUN_TABS, tabLink, type RunTab } from '../../state/places';
  import { scrollable } from '../../ui/scrollable';
  import type { OpenRun } from '../in-a-run/open-run';
  import FixPlanPanel from './findings/FixPlanPanel.svelte';
  import WhatIfPanel from './findings/WhatIfPanel.svelte';
  import RunTables from './RunTables.svelte';
  import StageTable from './StageTable.svelte';
  import HostPicker from './timeline/HostPicker.svelte';
  import RunTimeline from './timeline/RunTimeline.svelte';

  interface Props {
    run: OpenRun;
    tab: RunTab;
    view: TimeView;
    chosen?: Finding;
    onchoose: (finding: Finding) => void;
    pickedHosts?: string[];
  }
  let { run, tab, view, chosen, onchoose, pickedHosts = $bindable() }: Props = $props();

  const TABS = Object.entries(RUN_TABS) as [RunTab, string][];

  const allHosts = $derived(run.hosts.filter(({ executors, hasAgent }) => executors > 0 || hasAgent));
  const shownHosts = $derived.by(() => {
    const picked = pickedHosts?.filter((name) => allHosts.some(({ host }) => host === name));
    if (picked?.length) return picked;
    // A finding lists its hosts from one extreme to the other, so both ends are shown.
    const named = chosen?.hosts ?? [];
    const workers = allHosts.filter(({ executors }) => executors > 0).map(({ host }) => host);
    // A host without node data has one track, not five.
    const most = allHosts.some(({ hasAgent }) => hasAgent) ? 4 : 8;
    return [...new Set([...named.slice(0, 2), ...named.slice(-2), ...workers])].slice(0, most);
  });
</script>

<section class="panel pane" aria-label={RUN_TABS[tab]}>
  <header>
    <nav class="tabs spacer" aria-label="Views of the run">
      {#each TABS as [one, label] (one)}<a href={tabLink(run.id, one)} aria-current={one === tab && 'page'}>
          {label}
        </a>{/each}
    </nav>
    {#if tab === 'timeline'}
      {#if allHosts.length > 1}
        <HostPicker
          all={allHosts.map(({ host }) => host)}
          shown={shownHosts}
          onchange={(picked: string[]) => (pickedHosts = picked)}
        />
      {/if}
      <TimeControls {view} isLive={run.header.state !== 'ended'} name="{run.header.app.id} timeline" />
    {/if}
  </header>
  {#if tab === 'timeline'}
    <RunTimeline {run} {view} hosts={shownHosts} {chosen} {onchoose} />
  {:else if tab === 'stages'}
    <StageTable {run} />
  {:else if tab === 'fix-plan'}
    <div class="scroll" {@attach scrollable}><FixPlanPanel runId={run.id} report={run.report} /></div>
  {:else if tab === 'what-if'}
    <div class="scroll"><WhatIfPanel runId={run.id} report={run.report} version={run.version} /></div>
  {:else}
    <RunTables {run} {tab} />
  {/if}
</section>
