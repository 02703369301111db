<script lang="ts">
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import { attemptName, durationMs } from '../../../src-main/model/run/run';
  import { runCommand } from '../../state/commands.svelte';
  import { askHub } from '../../state/hub-client';
  import { liveQuery } from '../../state/live.svelte';
  import { runLink } from '../../state/places';
  import { formatStart, originName, runName } from '../../state/run-names';
  import { Action } from '../../ui/action.svelte';
  import Badge from '../../ui/Badge.svelte';
  import DataTable from '../../ui/DataTable.svelte';
  import Dialog from '../../ui/Dialog.svelte';
  import Pending from '../../ui/Pending.svelte';
  import type { Column } from '../../ui/table';
  import SamplesPanel from '../opening/SamplesPanel.svelte';
  import RenameForm from './RenameForm.svelte';

  const runs = liveQuery<RunSummary[]>(() => '/runs');
  const action = new Action();
  let asking = $state.raw<{ to: 'rename' | 'delete'; run: RunSummary }>();

  const idOf = (run: RunSummary): string =>
    [originName(run), attemptName(run.app), run.title && run.app.name].filter(Boolean).join(' · ');
  const columns: Column<RunSummary>[] = [
    {
      label: 'Name',
      isWide: true,
      isCustom: true,
      value: runName,
      text: (run) => `${runName(run)} ${idOf(run)}`,
    },
    { label: 'State', isCustom: true, value: (run) => run.state },
    {
      label: 'Started',
      unit: 'count',
      value: ({ app }) => app.startMs,
      text: ({ app }) => formatStart(app.startMs),
      exported: ({ app }) => new Date(app.startMs).toISOString(),
    },
    { label: 'Duration', unit: 'ms', value: durationMs },
    {
      label: 'Top finding',
      isWide: true,
      isCustom: true,
      value: ({ verdict }) => verdict?.top && `${verdict.top.severity}: ${verdict.top.title}`,
    },
  ];

  const onclose = (): undefined => (asking = undefined);
  function change({ id }: RunSummary, method: string, body?: object): void {
    onclose();
    void action.run(() => askHub(`/runs/${id}`, method, body));
  }
</script>

<svelte:head><title>Runs – Stokehold</title></svelte:head>

<main class="screen">
  <div class="side-by-side">
    <section class="panel pane spacer" aria-label="Library">
      <header>
        <h1>Runs</h1>
        <span class="muted">pinned ones first</span>
      </header>
      {#if action.error}<p class="empty error" role="alert">{action.error}</p>{/if}
      {#if runs.value?.length}
        <DataTable
          name="Runs"
          rows={runs.value}
          {columns}
          keyOf={(run: RunSummary) => run.id}
          sort="-Started"
          isFirst={(run: RunSummary) => run.pinned}
        >
          {#snippet cell(run: RunSummary, label: string)}
            {#if label === 'Name'}
              <a href={runLink(run.id)}>{runName(run)}</a>
              <div class="muted id clipped" title={idOf(run)}>{idOf(run)}</div>
            {:else if label === 'State'}
              <Badge kind={run.state} />
            {:else if run.verdict?.top}
              <Badge kind={run.verdict.top.severity} /> {run.verdict.top.title}
            {:else if run.verdict}
              <span class="muted">None</span>
            {/if}
          {/snippet}
          {#snippet actions(run: RunSummary)}
            <button
              class="small"
              aria-pressed={run.pinned}
              aria-label="Pin {runName(run)}"
              title="A pinned run stays on top, and cannot be deleted"
              onclick={change.bind(undefined, run, 'PATCH', { pinned: !run.pinned })}
            >
              {run.pinned ? '★' : '☆'} Pin
            </button>
            <button
              class="small"
              aria-label="Rename {runName(run)}"
              onclick={() => (asking = { to: 'rename', run })}
            >
              Rename
            </button>
            <button
              class="small"
              aria-label="Delete {runName(run)}"
              disabled={run.pinned || run.state !== 'ended'}
              title={run.pinned
                ? 'Unpin it first'
                : run.state === 'ended'
                  ? undefined
                  : 'It is still being read. Wait for its end, or remove its source'}
              onclick={() => (asking = { to: 'delete', run })}
            >
              Delete
            </button>
          {/snippet}
        </DataTable>
      {:else if runs.value}
        <div class="empty">
          <p>
            Every run that is watched or opened is kept here. There is none yet: begin with a sample, or with
            a job of yours.
          </p>
          <p class="ways">
            <button onclick={runCommand.bind(undefined, 'connect')}>Connect to Spark</button>
            <button onclick={runCommand.bind(undefined, 'open-file')}>Choose a file…</button>
          </p>
        </div>
      {:else}
        <Pending what="the runs" error={runs.error} />
      {/if}
    </section>
    <SamplesPanel />
  </div>
</main>

{#if asking}
  {@const { to, run } = asking}
  {#if to === 'rename'}
    <RenameForm
      {run}
      onrename={(title: string) => {
        change(run, 'PATCH', { title });
      }}
      {onclose}
    />
  {:else}
    <Dialog label="Delete the run" {onclose}>
      <div class="question">
        <h2>Delete “{runName(run)}”?</h2>
        <p>
          {run.sourceUrl
            ? 'It was recorded live, so this may be the only copy. To keep one, export it as a recording first.'
            : 'What it was opened from is left as it is.'}
          This cannot be undone.
        </p>
        <div>
          <button onclick={onclose}>Cancel</button><button
            class="primary"
            onclick={change.bind(undefined, run, 'DELETE', undefined)}
          >
            Delete
          </button>
        </div>
      </div>
    </Dialog>
  {/if}
{/if}

<style>
  h1 {
    font-size: 13px;
  }
  .id {
    width: clamp(240px, 20vw, 400px);
    font-size: 11px;
  }
  .ways {
    padding-top: 8px;
    color: var(--text);
  }
</style>
