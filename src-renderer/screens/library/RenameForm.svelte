<script lang="ts">
  import { MOST_TITLE_LENGTH, type RunSummary } from '../../../src-main/hub/runs/api-types';
  import { runName } from '../../state/run-names';
  import Dialog from '../../ui/Dialog.svelte';

  const {
    run,
    onrename,
    onclose,
  }: { run: RunSummary; onrename: (title: string) => void; onclose: () => void } = $props();

  let field: HTMLInputElement;

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    onrename(field.value);
  }
</script>

<Dialog label="Rename the run" {onclose}>
  <form class="question" {onsubmit}>
    <h2>Rename the run</h2>
    <input
      bind:this={field}
      aria-label="New name"
      value={runName(run)}
      maxlength={MOST_TITLE_LENGTH}
      onfocus={() => {
        field.select();
      }}
    />
    <p class="muted">Leave it empty to go back to Spark's name, “{run.app.name}”.</p>
    <div><button type="button" onclick={onclose}>Cancel</button><button class="primary">Save</button></div>
  </form>
</Dialog>
