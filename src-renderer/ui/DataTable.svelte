<script lang="ts" generics="Row">
  import type { Snippet } from 'svelte';
  import { maximum } from '../../src-main/model/base/statistics';
  import { formatCount } from '../../src-main/model/base/units';
  import { layout } from '../state/layout.svelte';
  import { saveCsv } from '../state/saving.svelte';
  import { scrollable } from './scrollable';
  import { csvRows, matching, sortedBy, textOf, type Column } from './table';

  interface Props {
    /** Names it to the reader and its CSV file, and is what its order is remembered by. */
    name: string;
    rows: Row[];
    columns: Column<Row>[];
    keyOf: (row: Row) => string | number;
    /** A column's label, behind a minus to begin with the highest. */
    sort: string;
    /** Such rows stay on top in any order. */
    isFirst?: (row: Row) => boolean;
    pageRows?: number;
    note?: string;
    cell?: Snippet<[row: Row, label: string]>;
    actions?: Snippet<[row: Row]>;
  }
  const { name, rows, columns, keyOf, sort, isFirst, pageRows = 100, note, cell, actions }: Props = $props();

  let search = $state('');
  let wantedPage = $state(0);

  const visible = $derived(columns.filter(({ isOptional, value }) => !isOptional || rows.some(value)));
  const order = $derived(
    [layout.sorts[name], sort].flatMap((text = '') => {
      const column = visible.find(({ label }) => label === text.replace(/^-/, ''));
      return column ? { column, isDescending: text.startsWith('-') } : [];
    })[0],
  );
  const found = $derived.by(() => {
    const matches = matching(rows, columns, search);
    const sorted = order ? sortedBy(matches, order.column, order.isDescending) : matches;
    return isFirst ? sorted.toSorted((a, b) => Number(isFirst(b)) - Number(isFirst(a))) : sorted;
  });
  const lastPage = $derived(Math.max(0, Math.ceil(found.length / pageRows) - 1));
  const page = $derived(Math.min(wantedPage, lastPage));
  const shown = $derived(found.slice(page * pageRows, (page + 1) * pageRows));
  const tops = $derived(
    visible.map(({ hasBar, value }) => (hasBar ? maximum(rows.map((row) => Number(value(row)))) : NaN)),
  );

  function sortBy(column: Column<Row>): void {
    const isDescending = order?.column === column ? !order.isDescending : column.unit !== undefined;
    layout.sorts[name] = `${isDescending ? '-' : ''}${column.label}`;
    wantedPage = 0;
  }
</script>

<div class="table">
  <div class="tools">
    <input
      type="search"
      aria-label="Filter {name}"
      placeholder="Filter"
      bind:value={search}
      oninput={() => (wantedPage = 0)}
    />
    <span class="muted clipped spacer" title={note}>
      {found.length < rows.length ? `${formatCount(found.length)} of ` : ''}{formatCount(rows.length)}
      {rows.length === 1 ? 'row' : 'rows'}{note ? `. ${note}` : ''}
    </span>
    {#if lastPage > 0}
      <button
        class="small"
        aria-label="Previous page"
        disabled={page === 0}
        onclick={() => (wantedPage = page - 1)}
      >
        ‹
      </button>
      <span class="muted number">{page + 1} of {lastPage + 1}</span>
      <button
        class="small"
        aria-label="Next page"
        disabled={page === lastPage}
        onclick={() => (wantedPage = page + 1)}
      >
        ›
      </button>
    {/if}
    <button
      class="small"
      title="Save the {formatCount(found.length)} rows as a CSV file"
      onclick={() => saveCsv(name, csvRows(found, columns))}
    >
      CSV
    </button>
  </div>
  <div class="rows" {@attach scrollable}>
    <table aria-label={name}>
      <thead>
        <tr>
          {#each visible as column (column.label)}
            {@const way =
              order?.column !== column ? undefined : order.isDescending ? 'descending' : 'ascending'}
            <th class={{ number: column.unit, wide: column.isWide }} aria-sort={way}>
              <button class="plain" onclick={sortBy.bind(undefined, column)}>
                {column.label}{#if way}<span aria-hidden="true">
                    {way === 'ascending' ? ' ▴' : ' ▾'}
                  </span>{/if}
              </button>
            </th>
          {/each}
          {#if actions}<th><span class="unseen">Actions</span></th>{/if}
        </tr>
      </thead>
      <tbody>
        {#each shown as row (keyOf(row))}
          <tr>
            {#each visible as column, place (column.label)}
              {@const link = column.link?.(row)}
              <td class={{ number: column.unit, wide: column.isWide }}>
                {#if column.isCustom && cell}
                  {@render cell(row, column.label)}
                {:else if link}
                  <a href={link}>{textOf(column, row)}</a>
                {:else}
                  {textOf(column, row)}
                {/if}
                {#if column.hasBar}<i style:scale="{Number(column.value(row)) / (tops[place] ?? NaN) || 0} 1"
                  ></i>{/if}
              </td>
            {/each}
            {#if actions}<td class="number">{@render actions(row)}</td>{/if}
          </tr>
        {/each}
      </tbody>
    </table>
    {#if found.length === 0 && search}<p class="empty">No row holds “{search}”. Try fewer words.</p>{/if}
  </div>
</div>

<style>
  .table {
    display: flex;
    flex-direction: column;
    min-height: 0;
  }
  input {
    flex: 0 1 200px;
    min-width: 0;
  }
  .rows {
    position: relative;
    overflow: auto;
  }
  th {
    position: sticky;
    top: 0;
    z-index: 1;
    background: var(--panel);
    box-shadow: 0 1px var(--line);
  }
  th[aria-sort] {
    color: var(--text);
    font-weight: 600;
  }
  th,
  td {
    padding: 4px 8px;
    white-space: nowrap;
  }
  :is(th, td):first-child {
    padding-left: 12px;
  }
  :is(th, td):last-child {
    padding-right: 12px;
  }
  td.wide {
    min-width: 150px;
    white-space: normal;
  }
  tbody tr:hover {
    background: var(--inset);
  }
  i {
    display: block;
    height: 2px;
    margin-bottom: -2px;
    background: var(--stage-odd);
    transform-origin: right;
  }
</style>
