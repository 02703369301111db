<script lang="ts">
  import { on } from 'svelte/events';
  import { DESKTOP_EVENT } from '../src-main/model/base/window-commands';
  import ClusterView from './screens/cluster/ClusterView.svelte';
  import CompareView from './screens/compare/CompareView.svelte';
  import ImportView from './screens/library/ImportView.svelte';
  import LibraryView from './screens/library/LibraryView.svelte';
  import FleetNodeView from './screens/node/FleetNodeView.svelte';
  import FileDrop from './screens/opening/FileDrop.svelte';
  import PlannerView from './screens/planner/PlannerView.svelte';
  import RunView from './screens/run/RunView.svelte';
  import SettingsView from './screens/settings/SettingsView.svelte';
  import SourceView from './screens/sources/SourceView.svelte';
  import ExperimentView from './screens/tune/ExperimentView.svelte';
  import TuneView from './screens/tune/TuneView.svelte';
  import CommandPalette from './shell/CommandPalette.svelte';
  import ShortcutList from './shell/ShortcutList.svelte';
  import Toasts from './shell/Toasts.svelte';
  import TokenPrompt from './shell/TokenPrompt.svelte';
  import TopBar from './shell/TopBar.svelte';
  import { dialogs, onDesktopMessage, onShortcut } from './state/commands.svelte';
  import { desktop } from './state/desktop';
  import { saveLayout } from './state/layout.svelte';
  import { connectLive, live } from './state/live.svelte';
  import { looksLikeToken, session } from './state/session.svelte';
  import Pending from './ui/Pending.svelte';

  const admitted = $derived(looksLikeToken(session.token) && !session.refused);
  const { place } = $derived(session);
  const closeDialog = (): undefined => (dialogs.open = undefined);

  $effect(() => (admitted ? connectLive(session.token) : undefined));
  $effect(() => on(window, DESKTOP_EVENT, onDesktopMessage));
  $effect(saveLayout);
</script>

<svelte:window onkeydown={onShortcut} />

{#if !admitted}
  <TokenPrompt />
{:else}
  <TopBar />
  {#if live.lost}
    <p class="lost" role="status">
      <b>▲ The hub does not answer.</b> What you see is stale, and will catch up by itself.
      {desktop ? 'The app starts its hub again.' : 'If this lasts, check that “stokehold serve” still runs.'}
    </p>
  {/if}
  <FileDrop />

  {#if place.screen === 'run'}
    {#key place.runId}<RunView {place} />{/key}
  {:else if place.screen === 'library'}
    <LibraryView />
  {:else if place.screen === 'node'}
    {#key place.host}<FleetNodeView host={place.host} />{/key}
  {:else if place.screen === 'planner'}
    {#key place.runId}<PlannerView runId={place.runId} />{/key}
  {:else if place.screen === 'compare'}
    <CompareView {place} />
  {:else if place.screen === 'tune' && place.experimentId !== undefined}
    {#key place.experimentId}<ExperimentView id={place.experimentId} />{/key}
  {:else if place.screen === 'tune'}
    <TuneView />
  {:else if place.screen === 'source'}
    {#key place}<SourceView {place} />{/key}
  {:else if place.screen === 'import'}
    {#key place.importId}<ImportView importId={place.importId} />{/key}
  {:else if place.screen === 'settings'}
    <SettingsView />
  {:else if place.screen === 'cluster'}
    <ClusterView />
  {:else}
    <main><Pending what="the screen" error="There is no such screen." /></main>
  {/if}

  {#if dialogs.open === 'palette'}<CommandPalette onclose={closeDialog} />{/if}
  {#if dialogs.open === 'shortcuts'}<ShortcutList onclose={closeDialog} />{/if}
  <Toasts />
{/if}

<style>
  .lost {
    flex: none;
    padding: 5px 14px;
    background: var(--inset);
    border-bottom: 2px solid var(--warning);
  }
</style>
