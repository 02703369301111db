<script lang="ts">
  import { untrack } from 'svelte';
  import type { RunView } from '../../../src-main/hub/runs/api-types';
  import { formatDuration } from '../../../src-main/model/base/units';
  import type { Finding } from '../../../src-main/model/diagnosis/finding';
  import { describeTotals } from '../../../src-main/model/diagnosis/report';
  import { attemptName } from '../../../src-main/model/run/run';
  import { zoomed } from '../../charts/time/time-range';
  import { TimeView } from '../../charts/time/time-view.svelte';
  import { screenOffers, type Offer } from '../../state/commands.svelte';
  import { layout } from '../../state/layout.svelte';
  import { live, liveQuery } from '../../state/live.svelte';
  import {
    LIBRARY_LINK,
    nodeLink,
    RUN_TABS,
    runLink,
    stageLink,
    tabLink,
    type RunPlace,
    type RunTab,
  } from '../../state/places';
  import { runName } from '../../state/run-names';
  import Badge from '../../ui/Badge.svelte';
  import Pending from '../../ui/Pending.svelte';
  import Splitter from '../../ui/Splitter.svelte';
  import RunNodeView from '../node/RunNodeView.svelte';
  import StageView from '../stage/StageView.svelte';
  import ExportButton from './ExportButton.svelte';
  import FindingList from './findings/FindingList.svelte';
  import VerdictBanner from './findings/VerdictBanner.svelte';
  import RunPanel from './RunPanel.svelte';

  /** It stays while a stage or a node of the run is looked at, and so do its zoom and its choices. */
  const { place }: { place: RunPlace } = $props();

  /** Evidence is shown with some of what came before and after it. */
  const EVIDENCE_ZOOM = 1.4;
  /** Their tables need the findings' room. */
  const WIDE_TABS: RunTab[] = ['stages', 'nodes', 'executors', 'storage', 'settings'];
  const ORIGINS = {
    'event-log': 'From an event log',
    recording: 'A recording',
    history: "From a History Server's API",
  };

  const runId = untrack(() => place.runId);
  let exportError = $state<string>();
  let joins = $state(0);
  let pickedHosts = $state.raw<string[]>();
  let chosenId = $state<string>();

  const version = (): number => (live.runChanges[runId] ?? 0) + joins;
  const query = liveQuery<RunView>(() => `/runs/${runId}`, version);
  const run = $derived(query.value && { ...query.value, version });
  const name = $derived(run ? runName({ ...run.header, title: run.title }) : 'Run');
  const findings = $derived(run?.report.findings ?? []);
  const chosen = $derived(findings.find(({ id }) => id === chosenId) ?? findings[0]);
  const view = new TimeView(() => {
    const fromMs = run?.header.app.startMs ?? 0;
    return { fromMs, toMs: Math.max(fromMs + 1000, run?.header.observedMs ?? 0) };
  });

  function showEvidence({ id, evidence }: Finding): void {
    [chosenId, pickedHosts] = [id, undefined];
    view.show(zoomed(evidence, EVIDENCE_ZOOM));
  }

  function choose(finding: Finding): void {
    showEvidence(finding);
    if (place.tab !== 'timeline') location.hash = runLink(runId);
  }

  // A link to a finding chooses it once, as soon as it is there.
  const linkedId = $derived(findings.find(({ id }) => id === place.findingId)?.id);
  $effect(() => {
    const linked = linkedId && untrack(() => findings).find(({ id }) => id === linkedId);
    if (!linked) return;
    untrack(showEvidence.bind(undefined, linked));
    // So that the same link works again, and coming back here does not undo a zoom.
    location.replace(runLink(runId));
  });

  function offers(typed: string): Offer[] {
    const [stageId] = /\d+/.exec(typed) ?? [];
    const own = (label: string, action: string): Offer => ({ kind: 'This run', label, action });
    return [
      ...(stageId ? [own(`Stage ${stageId}`, stageLink(runId, Number(stageId)))] : []),
      ...findings.map(({ id, title, rule }) => ({
        kind: 'Finding',
        label: title,
        hint: rule,
        action: runLink(runId, id),
      })),
      ...Object.entries(RUN_TABS).map(([tab, label]) => own(label, tabLink(runId, tab as RunTab))),
      ...(typed ? (run?.hosts ?? []).map(({ host }) => own(`Node ${host}`, nodeLink(host, runId))) : []),
    ];
  }
  $effect(() => {
    screenOffers.of = offers;
    return () => {
      if (screenOffers.of === offers) screenOffers.of = undefined;
    };
  });

  const isWide = $derived(WIDE_TABS.includes(place.tab));
  const error = $derived(live.lost ? undefined : (query.error ?? exportError));
</script>

<svelte:head><title>{name} – Stokehold</title></svelte:head>

<main class="screen">
  {#if !run}
    <Pending what="the run" error={query.error} link={LIBRARY_LINK} linkText="See all runs." />
  {:else if place.stage}
    {#key `${place.stage.id} ${place.stage.attempt}`}<StageView
        {run}
        runName={name}
        wanted={place.stage}
      />{/key}
  {:else if place.host !== undefined}
    {#key place.host}<RunNodeView {run} runName={name} host={place.host} {view} />{/key}
  {:else}
    {@const { header, report } = run}
    <div class="title-row">
      <h1 class="clipped" title={header.app.name}>{name}</h1>
      <Badge kind={header.state} />
      <span class="muted clipped spacer" data-testid="totals">
        {formatDuration(report.app.durationMs)} · {describeTotals(report)} · {attemptName(header.app)}{header
          .app.sparkVersion
          ? ` · Spark ${header.app.sparkVersion}`
          : ''}
      </span>
      {#if header.origin && !header.sourceUrl}<span class="muted" title={header.origin.name}>
          {ORIGINS[header.origin.kind]}
        </span>{/if}
      <ExportButton {runId} {header} onerror={(message?: string) => (exportError = message)} />
    </div>
    {#if error}<p class="error" role="alert">{error}</p>{/if}
    <VerdictBanner {report} onevidence={choose} />
    <div class="panes" class:wide={isWide} style:--findings-width="{layout.findingsWidth}px">
      <RunPanel {run} tab={place.tab} {view} {chosen} onchoose={choose} bind:pickedHosts />
      {#if !isWide}
        <Splitter label="Width of the findings" bind:width={layout.findingsWidth} />
        <FindingList {run} {chosen} onchoose={choose} onjoin={() => joins++} />
      {/if}
    </div>
  {/if}
</main>

<style>
  h1 {
    flex: none;
    max-width: 45%;
  }
  .panes {
    flex: 1;
    min-height: 0;
    display: grid;
    grid-template: minmax(0, 1fr) / minmax(0, 1fr) 8px min(var(--findings-width), 45%);
  }
  .wide {
    grid-template-columns: minmax(0, 1fr);
  }
</style>
