<script lang="ts">
  import { fixText, type Finding } from '../../../../src-main/model/diagnosis/finding';
  import { verdictSentence, type Report } from '../../../../src-main/model/diagnosis/report';
  import BudgetBar from '../../../charts/BudgetBar.svelte';
  import { Copying } from '../../../ui/copying.svelte';

  const { report, onevidence }: { report: Report; onevidence: (finding: Finding) => void } = $props();

  const copying = new Copying();
  const top = $derived(report.findings.find(({ severity }, rank) => rank === 0 && severity !== 'info'));
  const sentence = $derived(verdictSentence(report));
  const causeLength = $derived(top ? top.title.length + 1 : sentence.length);
</script>

<section class="panel" aria-label="Verdict" style:--edge="var(--{top?.severity ?? 'line'})">
  <div>
    <p class="verdict" data-testid="verdict">
      <b>{sentence.slice(0, causeLength)}</b>{sentence.slice(causeLength)}
    </p>
    {#if top}<p class="two-lines" title={top.fix.summary}><b>Fix.</b> {top.fix.summary}</p>{/if}
  </div>
  {#if top}
    <div class="buttons">
      <button onclick={onevidence.bind(undefined, top)}>Show the evidence</button>
      <button class="primary" title={fixText(top.fix)} onclick={() => copying.copy(fixText(top.fix))}>
        {copying.outcome ?? 'Copy the fix'}
      </button>
    </div>
  {/if}
  <div class="budget"><BudgetBar budget={report.budget.run} legend /></div>
</section>

<style>
  section {
    flex: none;
    display: grid;
    grid-template-columns: minmax(0, 1fr) auto;
    gap: 6px 16px;
    padding: 7px 12px 6px 15px;
    box-shadow: inset 4px 0 var(--edge);
    overflow-wrap: anywhere;
  }
  .verdict {
    font-size: 14.5px;
  }
  .buttons {
    display: flex;
    align-items: start;
    gap: 6px;
    white-space: nowrap;
  }
  .primary {
    min-width: 104px;
  }
  .budget {
    grid-column: 1 / -1;
  }
</style>
