<script lang="ts">
  import { counted } from '../../../src-main/model/base/units';
  import { criticalLabels, labelOfStage, type TimeBudget } from '../../../src-main/model/diagnosis/budget';
  import type { StageBar } from '../../../src-main/model/diagnosis/timeline';
  import { stageLink, tabLink } from '../../state/places';
  import type { TimeRange } from '../time/time-range';
  import BarLanes from './BarLanes.svelte';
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
