<script lang="ts">
  import { formatValue } from '../../../../src-main/model/base/units';
  import { formatSaving, type Finding } from '../../../../src-main/model/diagnosis/finding';
  import { submitFlags } from '../../../../src-main/model/run/spark-settings';
  import { nodeLink, stageLink } from '../../../state/places';
  import Badge from '../../../ui/Badge.svelte';
  import CopyBlock from '../../../ui/CopyBlock.svelte';

  const MOST_LINKS = 4;

  const {
    runId,
    finding,
    open,
    onchoose,
  }: { runId: number; finding: Finding; open: boolean; onchoose: () => void } = $props();

  const flags = $derived(submitFlags(finding.fix.conf));
</script>

<article class={{ open }} aria-label={finding.rule}>
  <button class="head" aria-expanded={open} title="Zoom to the evidence" onclick={onchoose}>
    <span class="line">
      <Badge kind={finding.severity} />
      <span class="muted">{finding.rule}</span>
      <span class="spacer"></span>
      {#if finding.saving}<span title="Estimated by replaying the run without the fault">
          saves {formatSaving(finding.saving)}
        </span>{/if}
    </span>
    <b>{finding.title}</b>
  </button>
  {#if open}
    <div class="body">
      <p>{finding.evidence.summary}</p>
      <dl>
        {#each finding.evidence.facts as { label, value, unit } (label)}
          <dt class="muted">{label}</dt>
          <dd class="number">{formatValue(value, unit)}</dd>
        {/each}
      </dl>
      <div class="links">
        {#each finding.stageIds.slice(0, MOST_LINKS) as id (id)}<a href={stageLink(runId, id)}>
            Stage {id} ›
          </a>{/each}
        {#each finding.hosts.slice(0, MOST_LINKS) as host (host)}<a href={nodeLink(host, runId)}>
            {host} ›
          </a>{/each}
      </div>
      <p><b>Fix.</b> {finding.fix.summary}</p>
      {#if flags.length > 0}<CopyBlock lines={flags} copied={flags.join(' ')} />{/if}
      {#if finding.fix.commands.length > 0}<CopyBlock lines={finding.fix.commands} />{/if}
      <p class="muted"><b>Risk.</b> {finding.fix.risk}</p>
    </div>
  {/if}
</article>

<style>
  article {
    border-bottom: 1px solid var(--line);
    overflow-wrap: anywhere;
  }
  .open {
    box-shadow: inset 3px 0 var(--accent);
  }
  .head {
    display: grid;
    gap: 3px;
    width: 100%;
    padding: 9px 12px;
    border: 0;
    border-radius: 0;
    background: none;
    text-align: left;
  }
  .line {
    display: flex;
    flex-wrap: wrap;
    align-items: baseline;
    gap: 0 8px;
    font-size: 12px;
  }
  .body {
    display: grid;
    gap: 9px;
    padding: 0 12px 12px;
  }
  .links {
    display: flex;
    flex-wrap: wrap;
    gap: 0 14px;
  }
  .links:empty {
    display: none;
  }
  dl {
    display: grid;
    grid-template-columns: 1fr auto;
    gap: 1px 10px;
    padding: 6px 0;
    border-block: 1px solid var(--line);
    font-size: 12px;
  }
</style>
