<script lang="ts">
  import icon from '../../resources/icon.svg';
  import { COMMANDS } from '../../src-main/model/base/window-commands';
  import ImportStatus from '../screens/opening/ImportStatus.svelte';
  import OpenButtons from '../screens/opening/OpenButtons.svelte';
  import { keysLabel, runCommand, screenLinks } from '../state/commands.svelte';
  import { session } from '../state/session.svelte';

  const SCREENS = ['cluster', 'library', 'planner', 'compare', 'tune', 'settings'] as const;
  const PARENTS: Partial<Record<string, string>> = {
    node: 'cluster',
    source: 'cluster',
    run: 'library',
    import: 'library',
  };

  const links = $derived(screenLinks());
  const { place } = $derived(session);
</script>

<nav class="tabs" aria-label="Screens">
  <img src={icon} alt="Stokehold" width="20" height="20" />
  {#each [['back', '←'], ['forward', '→']] as const as [id, arrow] (id)}
    <button
      class="plain arrow"
      aria-label={COMMANDS[id].label}
      title="{COMMANDS[id].label} ({keysLabel(id)})"
      onclick={runCommand.bind(undefined, id)}
    >
      {arrow}
    </button>
  {/each}
  {#each SCREENS as screen (screen)}
    <a
      href={links[screen]}
      aria-current={screen === place.screen ? 'page' : screen === PARENTS[place.screen]}
    >
      {COMMANDS[screen].label}
    </a>
  {/each}
  <span class="spacer"></span>
  <ImportStatus except={place.screen === 'import' ? place.importId : undefined} />
  <button class="muted" onclick={runCommand.bind(undefined, 'palette')}>
    Go to… <kbd>{keysLabel('palette')}</kbd>
  </button>
  <OpenButtons />
</nav>

<style>
  nav {
    flex: none;
    gap: 6px;
    height: 38px;
    padding: 0 14px;
    background: var(--panel);
    border-bottom: 1px solid var(--line);
  }
  .arrow {
    width: 26px;
    font-size: 15px;
    text-align: center;
  }
</style>
