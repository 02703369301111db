<script lang="ts">
  import { formatSaving, type Estimate } from '../../../../src-main/model/diagnosis/finding';
  import { describePlanSaving, FIX_KIND_LABELS } from '../../../../src-main/model/diagnosis/fix-plan';
  import type { Report } from '../../../../src-main/model/diagnosis/report';
  import { plannerLink } from '../../../state/places';
  import CopyBlock from '../../../ui/CopyBlock.svelte';
  import ConfExport from '../../planner/ConfExport.svelte';

  const { runId, report }: { runId: number; report: Report } = $props();

  const { changes, manual, leftOut, conf, fit } = $derived(report.plan);
</script>

{#snippet heading(title: string, saving: Estimate | null)}
  <b>{title}.</b>
  {#if saving}<span class="muted">Alone it saves {formatSaving(saving)}.</span>{/if}
{/snippet}

<section aria-label="Fix plan">
  <p>
    {describePlanSaving(report.plan, report.app.durationMs)}
    <a href={plannerLink(runId)}>Size this job in the Planner.</a>
  </p>
  {#if changes.length > 0}
    <h2>Spark settings</h2>
    <ol>
      {#each changes as { findingIds, title, settings, saving, risk } (findingIds[0])}
        <li>
          {@render heading(title, saving)}
          <table>
            <thead>
              <tr><th>Setting</th><th class="value">Current</th><th class="value">Proposed</th></tr>
            </thead>
            <tbody>
              {#each settings as { key, current, proposed } (key)}
                <tr>
                  <td><code>{key}</code></td>
                  <td class={{ muted: current === null }}>{current ?? 'not set'}</td>
                  <td><b>{proposed ?? 'delete it'}</b></td>
                </tr>
              {/each}
            </tbody>
          </table>
          <p class="muted">Risk: {risk}</p>
        </li>
      {/each}
    </ol>
    <p class={fit.status === 'unknown' ? 'warning' : 'muted'}>{fit.message}</p>
    {#if Object.keys(conf).length > 0}<ConfExport {conf} />{/if}
  {/if}
  {#if manual.length > 0}
    <h2>Other changes</h2>
    <ol start={changes.length + 1}>
      {#each manual as { findingId, kind, title, summary, commands, saving } (findingId)}
        <li>
          {@render heading(`${FIX_KIND_LABELS[kind]}: ${title}`, saving)}
          <p>{summary}</p>
          {#if commands.length > 0}<CopyBlock lines={commands} />{/if}
        </li>
      {/each}
    </ol>
  {/if}
  {#if leftOut.length > 0}
    <h2>Left out</h2>
    {#each leftOut as { findingId, title, reason } (findingId)}<p>
        {title}. <span class="muted">{reason}</span>
      </p>{/each}
  {/if}
</section>

<style>
  section,
  ol {
    display: grid;
    gap: 10px;
  }
  section {
    max-width: 900px;
    padding: 12px;
    overflow-wrap: anywhere;
  }
  ol {
    margin: 0;
    padding-left: 20px;
  }
  li p {
    padding-block: 3px;
  }
  th,
  td {
    padding: 3px 12px 3px 0;
  }
  .value {
    width: 20%;
  }
</style>
