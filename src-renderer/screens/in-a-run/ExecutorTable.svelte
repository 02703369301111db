<script lang="ts">
  import type { ExecutorRow } from '../../../src-main/hub/screens/api-types';
  import { formatElapsed } from '../../charts/time/time-range';
  import { nodeLink } from '../../state/places';
  import DataTable from '../../ui/DataTable.svelte';
  import { BYTE_COLUMNS, TASK_COLUMNS, WAIT_COLUMNS, type Column } from '../../ui/table';
  import type { OpenRun } from './open-run';

  /** For a stage, an executor's own life and memory are left out. */
  const { run, rows, ofStage = false }: { run: OpenRun; rows: ExecutorRow[]; ofStage?: boolean } = $props();

  function moment(label: string, timeOf: (row: ExecutorRow) => number | undefined): Column<ExecutorRow> {
    const value = (row: ExecutorRow): number | undefined => {
      const timeMs = timeOf(row);
      return timeMs === undefined ? undefined : Math.max(0, timeMs - run.header.app.startMs);
    };
    return {
      label,
      unit: 'ms',
      isOptional: true,
      value,
      text: (row) => (timeOf(row) === undefined ? '–' : formatElapsed(value(row) ?? 0)),
    };
  }

  const life: Column<ExecutorRow>[] = [
    { label: 'Peak heap', unit: 'bytes', isOptional: true, value: (row) => row.peakHeapBytes },
    moment('Added', (row) => row.addedMs),
    moment('Removed', (row) => row.removedMs),
    { label: 'Why', isOptional: true, isWide: true, value: (row) => row.removeReason },
  ];
  const work: Column<ExecutorRow>[] = [
    { label: 'Executor', value: (row) => row.id },
    {
      label: 'Host',
      value: (row) => row.machine,
      link: (row) => (row.machine ? nodeLink(row.machine, run.id) : undefined),
    },
    { label: 'Slots', unit: 'count', value: (row) => row.slots },
    ...TASK_COLUMNS,
    ...WAIT_COLUMNS,
    ...BYTE_COLUMNS,
  ];
  const columns = $derived(ofStage ? work : [...work, ...life]);
</script>

<DataTable
  name={ofStage ? 'Executors of the stage' : 'Executors'}
  {rows}
  {columns}
  keyOf={(row: ExecutorRow) => row.id}
  sort="-Task time"
/>
