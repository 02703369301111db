<script lang="ts">
  import type { Preferences, PreferencesView } from '../../../src-main/hub/preferences/api-types';
  import { groupBy } from '../../../src-main/model/base/statistics';
  import { runCommand } from '../../state/commands.svelte';
  import { askHub } from '../../state/hub-client';
  import { layout } from '../../state/layout.svelte';
  import { liveQuery } from '../../state/live.svelte';
  import { systemPermission } from '../../state/notices.svelte';
  import { Action } from '../../ui/action.svelte';
  import Pending from '../../ui/Pending.svelte';
  import { THRESHOLD_REASONS } from './threshold-reasons';

  const action = new Action();
  const query = liveQuery<PreferencesView>(
    () => '/preferences',
    () => undefined,
  );
  let saved = $derived(query.value);
  let search = $state('');
  let permission = $state(systemPermission());
  /** The threshold that was changed last, beside which a refusal is shown. */
  let edited = $state<string>();
  let saving = Promise.resolve(true);

  /** Rules first, and then the thresholds that several rules share. */
  const groups = $derived.by(() => {
    const byPrefix = groupBy(Object.keys(saved?.defaults ?? {}), (name) => name.split('.', 1).join());
    const holds = (text = ''): boolean => text.toLowerCase().includes(search.trim().toLowerCase());
    return [...new Set([...(saved?.rules ?? []), ...byPrefix.keys()])]
      .map((title) => ({
        title,
        names: (byPrefix.get(title) ?? []).filter(
          (name) => holds(name) || holds(THRESHOLD_REASONS.get(name)),
        ),
      }))
      .filter(({ title, names }) => names.length > 0 || holds(title));
  });

  /** One after another, each on top of the last, however quickly they are made. */
  function save(change: (current: Preferences) => Partial<Preferences>, name?: string): void {
    edited = name;
    saving = saving.then(() =>
      action.run(async () => {
        const current = await askHub<PreferencesView>('/preferences');
        const { thresholds, mutedRules } = { ...current, ...change(current) };
        saved = await askHub<PreferencesView>('/preferences', 'PUT', { thresholds, mutedRules });
      }),
    );
  }

  function setThreshold(name: string, field: HTMLInputElement): void {
    // An empty field goes back to the default, and one that holds no number is refused as zero is.
    const value = field.validity.badInput
      ? 0
      : field.value === ''
        ? saved?.defaults[name]
        : field.valueAsNumber;
    save(({ thresholds }) => ({ thresholds: { ...thresholds, [name]: value ?? 0 } }), name);
  }

  function mute(rule: string, isMuted: boolean): void {
    save(({ mutedRules }) => ({
      mutedRules: isMuted ? [...mutedRules, rule] : mutedRules.filter((one) => one !== rule),
    }));
  }
</script>

<svelte:head><title>Settings – Stokehold</title></svelte:head>

<main class="screen">
  <div class="side-by-side">
    <section class="panel pane spacer" aria-label="Rules">
      <header>
        <h1>Rules and thresholds</h1>
        <span class="muted spacer">for everyone who uses this hub, and saved as you go</span>
        <input type="search" aria-label="Filter the rules" placeholder="Filter" bind:value={search} />
        <button
          disabled={!saved || saved.mutedRules.length + Object.keys(saved.thresholds).length === 0}
          onclick={() => {
            save(() => ({ thresholds: {}, mutedRules: [] }));
          }}
        >
          Reset all
        </button>
      </header>
      {#if action.error && !edited}<p class="empty error" role="alert">{action.error}</p>{/if}
      {#if saved}
        {@const { rules, mutedRules, thresholds, defaults, fixed } = saved}
        <div class="scroll">
          {#each groups as { title, names } (title)}
            <div class="group" role="group" aria-label={title}>
              <div>
                <h2>{title}</h2>
                {#if rules.includes(title)}
                  <label>
                    <input
                      type="checkbox"
                      checked={mutedRules.includes(title)}
                      onchange={({ currentTarget }) => {
                        mute(title, currentTarget.checked);
                      }}
                    /> Mute
                  </label>
                {:else}
                  <span class="muted">shared by rules</span>
                {/if}
              </div>
              <div>
                {#each names as name (name)}
                  <label class="threshold">
                    <span class:changed={name in thresholds}>{name.slice(title.length + 1)}</span>
                    <input
                      type="number"
                      step="any"
                      placeholder={String(defaults[name])}
                      value={fixed[name] ?? thresholds[name] ?? ''}
                      disabled={name in fixed}
                      onchange={({ currentTarget }) => {
                        setThreshold(name, currentTarget);
                      }}
                    />
                    {#if action.error && edited === name}
                      <span class="error" role="alert">Not saved. {action.error}</span>
                    {:else}
                      <span class="muted">
                        {name in fixed
                          ? 'Set by --threshold. '
                          : name in thresholds
                            ? `The default is ${defaults[name]}. `
                            : ''}{THRESHOLD_REASONS.get(name)}
                      </span>
                    {/if}
                  </label>
                {:else}
                  <span class="muted">It has no threshold of its own.</span>
                {/each}
              </div>
            </div>
          {:else}
            <p class="empty">No rule or threshold holds “{search}”. Try a shorter word.</p>
          {/each}
        </div>
      {:else}
        <Pending what="the settings" error={query.error} />
      {/if}
    </section>

    <section class="panel own" aria-label="This window">
      <header><h2>This window</h2></header>
      <div>
        <label>
          <input type="checkbox" bind:checked={layout.notifiesCritical} /> Notify of a new critical finding
        </label>
        <label>
          <input type="checkbox" bind:checked={layout.notifiesEnded} /> Notify when a watched job ends
        </label>
        {#if permission === 'default'}
          <button onclick={async () => (permission = await Notification.requestPermission())}>
            Allow system notifications
          </button>
        {:else if permission === 'denied'}
          <p class="muted">
            The browser allows this page no system notifications, so they show only in it. Its site settings
            can change that.
          </p>
        {/if}
        <button onclick={runCommand.bind(undefined, 'shortcuts')}>Keyboard shortcuts</button>
      </div>
    </section>
  </div>
</main>

<style>
  h1 {
    font-size: 13px;
  }
  .group {
    display: grid;
    grid-template-columns: 170px minmax(0, 1fr);
    padding: 8px 12px;
    border-bottom: 1px solid var(--line);
  }
  .threshold {
    display: grid;
    grid-template-columns: 200px 90px minmax(0, 1fr);
    align-items: baseline;
    gap: 10px;
    padding-bottom: 3px;
  }
  .threshold input {
    padding-block: 1px;
  }
  .changed {
    font-weight: 600;
  }
  .own {
    flex: none;
    width: 290px;
    align-self: start;
  }
  .own > div {
    display: grid;
    gap: 8px;
    padding: 12px;
  }
</style>
