<script lang="ts">
  import type { StageBar } from '../../src-main/hub/api-types';
  import { criticalLabels, labelOfStage, type TimeBudget } from '../../src-main/model/budget';
  import { counted } from '../../src-main/model/units';
  import { stageLink, tabLink } from '../state/places';
  import BarLanes from './BarLanes.svelte';
  import type { TimeRange } from './time-range';
  import { describeTiming } from './track-series';

  interface Props {
    runId: number;
    stages: StageBar[];
    budget: TimeBudget;
    range: TimeRange;
    cursorMs?: number;
  }
  const { runId, stages, budget, range, cursorMs }: Props = $props();

  const critical = $derived(criticalLabels(budget));
</script>

<BarLanes
  label="Stages"
  link={tabLink(runId, 'stages')}
  scale="▁ critical path"
  description={counted(stages.length, 'stage')}
  bars={stages}
  laneHeight={22}
  mostHeight={88}
  stageOf={(stage: StageBar) => stage.id}
  describe={(stage: StageBar) =>
    `Stage ${labelOfStage(stage)} · ${stage.succeededTasks}/${stage.taskCount} · ${describeTiming(stage)} · ${stage.name}`}
  linkOf={(stage: StageBar) => stageLink(runId, stage.id, stage.attempt)}
  isUnderlined={(stage: StageBar) => critical.has(labelOfStage(stage))}
  captions
  {range}
  {cursorMs}
/>
