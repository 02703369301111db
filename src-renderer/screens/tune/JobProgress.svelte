<script lang="ts">
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import { formatDuration } from '../../../src-main/model/base/units';
  import { trialName, type ExperimentView } from '../../../src-main/model/tuning/experiment';
  import { askHub } from '../../state/hub-client';
  import { liveQuery } from '../../state/live.svelte';
  import { runLink } from '../../state/places';
  import type { Action } from '../../ui/action.svelte';

  interface Props {
    view: ExperimentView;
    runs: RunSummary[];
    isOwner: boolean;
    action: Action;
  }
  const { view, runs, isOwner, action }: Props = $props();

  const { id, progress, launch } = $derived(view);
  const output = liveQuery<{ text: string }>(
    () => (isOwner && launch ? `/experiments/${id}/output` : undefined),
    () => view,
  );
  const elapsedMs = $derived(Date.now() - (view.progress?.startedMs ?? NaN));
  const usualMs = $derived(
    view.runs.findLast(({ recorded, failure }) => recorded && failure === null)?.recorded?.durationMs,
  );
  const watched = $derived(runs.find(({ app }) => app.id === progress?.appId));
  const hasFailed = $derived((view.runs.at(-1)?.failure ?? null) !== null);

  /** Follows the end, unless the reader has scrolled up. */
  let isFollowing = true;
  function follow(element: HTMLElement): void {
    if (output.value?.text && isFollowing) element.scrollTop = element.scrollHeight;
  }
</script>

{#if progress || output.value?.text}
  <section class="panel" aria-label="Job">
    {#if progress}
      <header>
        <h2>
          {progress.tag ? 'Running' : 'Waiting for'}
          {trialName(progress.trial)}: run {progress.done + 1} of {progress.total}
        </h2>
        <progress
          aria-label="This round"
          max={progress.total}
          value={progress.done + Math.min(0.9, elapsedMs / (usualMs ?? Infinity))}
        ></progress>
        <span class="muted">
          {formatDuration(Math.max(0, elapsedMs))}{usualMs
            ? `; the last took ${formatDuration(usualMs)}`
            : ''}
        </span>
        <span class="spacer"></span>
        {#if watched}<a href={runLink(watched.id)}>Watch it live</a>{/if}
        {#if isOwner || !launch}
          <button
            disabled={action.busy}
            onclick={() => action.run(() => askHub(`/experiments/${id}/rounds`, 'DELETE'))}
          >
            Stop
          </button>
        {/if}
      </header>
    {/if}
    {#if output.value?.text}
      <details open={progress !== null || hasFailed}>
        <summary class="muted">The job's output</summary>
        <pre
          role="log"
          aria-live="off"
          {@attach follow}
          onscroll={({ currentTarget: box }) =>
            (isFollowing = box.scrollHeight - box.scrollTop - box.clientHeight < 30)}><code
            >{output.value.text}</code
          ></pre>
      </details>
    {/if}
  </section>
{/if}

<style>
  summary {
    padding: 6px 12px;
    cursor: pointer;
  }
  pre {
    max-height: 170px;
    margin: 0;
    padding: 6px 12px;
    overflow: auto;
    background: var(--inset);
  }
</style>
