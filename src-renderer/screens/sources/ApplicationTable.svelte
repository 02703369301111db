<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { ApplicationRow } from '../../../src-main/hub/sources/api-types';
  import { formatDuration } from '../../../src-main/model/base/units';
  import Badge from '../../ui/Badge.svelte';
  import CsvButton from '../../ui/CsvButton.svelte';

  interface Props {
    rows: ApplicationRow[];
    /** Why an application is not being followed, by its id. */
    problems: Map<string, string>;
    action: Snippet<[ApplicationRow]>;
  }
  const { rows, problems, action }: Props = $props();

  const hasAttempts = $derived(rows.some(({ attemptId }) => attemptId !== undefined));
  const started = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
</script>

<table>
  <thead>
    <tr>
      <th>Name</th>
      <th>Application</th>
      {#if hasAttempts}<th class="number">Attempt</th>{/if}
      <th>User</th>
      <th>State</th>
      <th class="number">Started</th>
      <th class="number">Duration</th>
      <th><CsvButton name="applications" /></th>
    </tr>
  </thead>
  <tbody>
    {#each rows as row, index (`${row.appId} ${row.attemptId ?? index}`)}
      <tr>
        <td class="name">
          {row.name}
          {#if problems.has(row.appId)}<p class="warning">{problems.get(row.appId)}</p>{/if}
        </td>
        <td class="muted clipped" title={row.appId}>{row.appId}</td>
        {#if hasAttempts}<td class="number">{row.attemptId}</td>{/if}
        <td class="clipped user" title={row.user}>{row.user}</td>
        <td><Badge kind={row.state} /></td>
        <td class="number">{row.startMs > 0 ? started.format(row.startMs) : ''}</td>
        <td class="number">{row.durationMs === undefined ? '' : formatDuration(row.durationMs)}</td>
        <td class="number">{@render action(row)}</td>
      </tr>
    {/each}
  </tbody>
</table>

<style>
  .name {
    width: 100%;
    min-width: 140px;
  }
  .clipped {
    max-width: min(26vw, 340px);
  }
  .user {
    max-width: 11vw;
  }
  tbody tr:hover {
    background: var(--inset);
  }
</style>
