<script lang="ts">
  import type { NodeView } from '../../src-main/hub/nodes/api-types';
  import type { RunSummary } from '../../src-main/hub/runs/api-types';
  import { COMMANDS } from '../../src-main/model/base/window-commands';
  import { COMMAND_IDS, keysLabel, runCommand, screenOffers, type Offer } from '../state/commands.svelte';
  import { liveQuery } from '../state/live.svelte';
  import { nodeLink, runLink } from '../state/places';
  import { formatStart, runName } from '../state/run-names';
  import Dialog from '../ui/Dialog.svelte';

  const { onclose }: { onclose: () => void } = $props();

  const MOST_SHOWN = 12;
  const once = (): undefined => undefined;
  const runs = liveQuery<RunSummary[]>(() => '/runs', once);
  const nodes = liveQuery<NodeView[]>(() => '/nodes', once);
  let typed = $state('');
  let place = $state(0);

  const offers: Offer[] = $derived([
    ...(screenOffers.of?.(typed) ?? []),
    ...COMMAND_IDS.filter((id) => id !== 'palette').map((id) => ({
      kind: 'Command',
      label: COMMANDS[id].label,
      hint: keysLabel(id),
      action: runCommand.bind(undefined, id),
    })),
    ...(runs.value ?? []).map((run) => ({
      kind: 'Run',
      label: runName(run),
      hint: `${run.app.id} · ${formatStart(run.app.startMs)}`,
      action: runLink(run.id),
    })),
    ...(nodes.value ?? []).map(({ host }) => ({ kind: 'Node', label: host, action: nodeLink(host) })),
  ]);
  const found = $derived.by(() => {
    const words = typed.toLowerCase().split(/\s+/);
    const holds = (text: string): boolean => words.every((word) => text.toLowerCase().includes(word));
    return offers
      .filter(({ kind, label, hint = '' }) => holds(`${kind} ${label} ${hint}`))
      .sort((a, b) => Number(holds(b.label)) - Number(holds(a.label)))
      .slice(0, MOST_SHOWN);
  });

  function take({ action }: Offer): void {
    onclose();
    if (typeof action === 'string') location.hash = action;
    // Nothing behind the dialog can take the focus until it has gone.
    else setTimeout(action);
  }

  function onkeydown(event: KeyboardEvent): void {
    const [step, offer] = [{ ArrowDown: 1, ArrowUp: -1 }[event.key], found[place]];
    if (step) place = (place + step + found.length) % found.length || 0;
    else if (event.key === 'Enter' && offer) take(offer);
    else return;
    event.preventDefault();
  }
</script>

<Dialog label="Command palette" {onclose}>
  <input
    role="combobox"
    aria-label="Go to"
    aria-expanded={found.length > 0}
    aria-controls="offers"
    aria-activedescendant={found.length > 0 ? `offer-${place}` : undefined}
    placeholder="A command, run or node; in a run also a finding or a stage's number"
    spellcheck="false"
    bind:value={typed}
    oninput={() => (place = 0)}
    {onkeydown}
  />
  <div id="offers" role="listbox" aria-label="Matches" hidden={found.length === 0}>
    {#each found as offer, index (index)}
      <button
        class="plain"
        id="offer-{index}"
        role="option"
        tabindex="-1"
        aria-selected={index === place}
        onclick={take.bind(undefined, offer)}
      >
        <span class="muted">{offer.kind}</span>
        <span class="clipped">{offer.label}</span>
        <span class="muted clipped">{offer.hint}</span>
      </button>
    {/each}
  </div>
  {#if found.length === 0}<p class="empty">Nothing matches. Try part of a name.</p>{/if}
</Dialog>

<style>
  input {
    width: 100%;
    padding: 11px 14px;
    font-size: 14px;
    border-width: 0 0 1px;
    border-radius: 0;
    outline: none;
  }
  button {
    display: grid;
    grid-template-columns: 70px minmax(0, 1fr) fit-content(45%);
    gap: 10px;
    width: 100%;
    padding: 6px 14px;
    border-radius: 0;
  }
  [aria-selected='true'] {
    background: var(--inset);
    box-shadow: inset 3px 0 var(--accent);
  }
</style>
