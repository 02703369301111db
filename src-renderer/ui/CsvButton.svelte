<script lang="ts">
  import { saveCsv } from '../state/saving.svelte';

  /** Saves the table that is nearest to it, as that reads. For tables of words, which have no raw figures to give. */
  const { name }: { name: string } = $props();

  function onclick({ currentTarget: button }: { currentTarget: HTMLElement }): void {
    const table = button.closest('table') ?? button.closest(':has(table)')?.querySelector('table');
    const textOf = (cell: HTMLElement): string =>
      (cell.contains(button) ? cell.innerText.replace(/CSV\s*$/, '') : cell.innerText).trim();
    void saveCsv(
      name,
      Array.from(table?.rows ?? [], (row) => Array.from(row.cells, textOf)),
    );
  }
</script>

<button class="small" title="Save this table as a CSV file" {onclick}>CSV</button>

<style>
  button {
    float: right;
    margin-block: -2px;
    color: var(--text);
  }
</style>
