import type { Observation } from '../../analysis/facts/observation';
import { describeStretch } from '../../analysis/facts/time/stretch';
import type { Thresholds } from '../../analysis/thresholds';
import { highestBy } from '../../model/base/statistics';
import type { Report } from '../../model/diagnosis/report';
import type { Stretch } from '../../model/diagnosis/stretch';
import type { Timeline, TimelineQuery } from '../../model/diagnosis/timeline';
import type { Inventory } from '../../model/nodes/node';
import { stageKey, type CachedRdd, type Run, type SqlExecution, type Stage } from '../../model/run/run';
import type { Store } from '../../store/store';
import type {
  ExecutorLanes,
  ExecutorRow,
  HostRow,
  LaneQuery,
  NodeTracks,
  StageRow,
  StageView,
} from './api-types';
import { createNodeReader } from './node-reader';
import { hostRows, stageRows } from './run-tables';
import { windowOf, type AskedWindow, type Window } from './spans';
import { stageLanes } from './stage-lanes';
import { stageView } from './stage-view';
import { allRows, executorRows } from './task-totals';
import { buildTimeline } from './timeline';

/** Without an attempt, the latest. */
export interface StageName {
  stageId: number;
  attempt?: number;
}

/** What the screens ask of the analyst. Undefined means that there is no such thing. */
export interface ScreenAnswers {
  timeline(runId: number, query: TimelineQuery): Timeline | undefined;
  stretch(runId: number, times: { fromMs: number; toMs: number }): Stretch | undefined;
  stageRows(runId: number): StageRow[] | undefined;
  executorRows(runId: number): ExecutorRow[] | undefined;
  hostRows(runId: number): HostRow[] | undefined;
  storage(runId: number): CachedRdd[] | undefined;
  query(runId: number, sqlId: number): SqlExecution | undefined;
  stage(runId: number, name: StageName): StageView | undefined;
  lanes(runId: number, name: StageName, query: LaneQuery): ExecutorLanes[] | undefined;
  runNode(runId: number, host: string, window: AskedWindow): NodeTracks | undefined;
  fleetNode(inventory: Inventory, window: Window): NodeTracks;
}

type WithRun = <Answer>(
  runId: number,
  answer: (observation: Observation, report: () => Report) => Answer,
) => Answer | undefined;

function findStage({ stages }: Run, { stageId, attempt }: StageName): Stage | undefined {
  if (attempt !== undefined) return stages.get(stageKey(stageId, attempt));
  return highestBy(stages.values(), (stage) => (stage.id === stageId ? stage.attempt : NaN));
}

export function screenAnswers(store: Store, withRun: WithRun, thresholds: () => Thresholds): ScreenAnswers {
  const nodes = createNodeReader(store);
  return {
    timeline: (id, query) => withRun(id, (observation) => buildTimeline(observation, query)),
    stretch: (id, times) => withRun(id, (observation) => describeStretch(observation, times, thresholds())),
    stageRows: (id) => withRun(id, ({ run }, report) => stageRows(run, report().budget)),
    executorRows: (id) => withRun(id, (observation) => executorRows(observation, allRows(observation.run))),
    hostRows: (id) => withRun(id, hostRows),
    storage: (id) => withRun(id, ({ run }) => [...run.cachedRdds.values()]),
    query: (id, sqlId) => withRun(id, ({ run }) => run.sql.get(String(sqlId))),
    stage: (id, name) =>
      withRun(id, (observation, report) => {
        const stage = findStage(observation.run, name);
        return stage && stageView(observation, stage, report().budget);
      }),
    lanes: (id, name, query) =>
      withRun(id, ({ run }) => {
        const stage = findStage(run, name);
        return stage && stageLanes(run, stage, query);
      }),
    runNode: (id, host, asked) =>
      withRun(id, (observation) => {
        const { app, observedMs } = observation.run;
        return nodes.ofRun(id, observation, host, windowOf(asked, app.startMs, observedMs));
      }),
    fleetNode: nodes.ofFleet.bind(nodes),
  };
}
