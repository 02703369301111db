import { machineFinder, machinesOf } from '../../analysis/facts/nodes/placement';
import type { Observation } from '../../analysis/facts/observation';
import { groupBy, maximum, mean } from '../../model/base/statistics';
import type { Budget, TimeBudget } from '../../model/diagnosis/budget';
import type { Metric, NodeSeries } from '../../model/nodes/node-series';
import { contentsOf, hasStarted, stageKey, type Run, type Stage } from '../../model/run/run';
import type { HostRow, StageRow } from './api-types';
import { allRows, known, totalsOf } from './task-totals';

function nodeFigures({ inventory, samples }: NodeSeries): Partial<HostRow> {
  const values = (name: Metric): number[] => Array.from(samples.columns[name].subarray(0, samples.length));
  const peak = (...names: Metric[]): number | undefined => known(maximum(names.flatMap(values)));
  return {
    cores: inventory.cores,
    cpuBusy: known(mean(values('cpuBusy'))),
    cpuSys: known(mean(values('cpuSys'))),
    peakNetworkBytesPerSec: peak('rxBytesPerSec', 'txBytesPerSec'),
    peakDiskBytesPerSec: peak('diskReadBytesPerSec', 'diskWriteBytesPerSec'),
    peakMemoryBytes: peak('memoryUsedBytes'),
  };
}

export function hostRows(observation: Observation): HostRow[] {
  const { run } = observation;
  const machines = machinesOf(observation);
  const rowsOf = groupBy(allRows(run), machineFinder(run, machines));
  return machines.map((machine) => ({
    host: machine.host,
    executors: machine.executors.filter(({ slots }) => slots > 0).length,
    ...totalsOf(run, rowsOf.get(machine) ?? []),
    ...(machine.node && nodeFigures(machine.node)),
  }));
}

export function stageRow(run: Run, stage: Stage, parts?: Budget): StageRow {
  const { id, attempt, status, taskCount, inputBytes, shuffleReadBytes, shuffleWriteBytes } = stage;
  return {
    ...{ id, attempt, status, taskCount, inputBytes, shuffleReadBytes, shuffleWriteBytes, parts },
    name: stage.description ?? stage.name,
    diskSpilledBytes: stage.diskSpilledBytes,
    durationMs: hasStarted(stage) ? Math.max(0, (stage.endMs ?? run.observedMs) - stage.startMs) : undefined,
  };
}

export function stageRows(run: Run, budget: TimeBudget): StageRow[] {
  const parts = new Map(budget.stages.map((one) => [stageKey(one.stageId, one.attempt), one.parts]));
  return contentsOf(run).stages.map((stage) =>
    stageRow(run, stage, parts.get(stageKey(stage.id, stage.attempt))),
  );
}
