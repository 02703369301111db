import { profileOf } from '../../analysis/compare/profile';
import { diagnose } from '../../analysis/diagnosis/diagnose';
import { steadyFindings, type ShownFinding } from '../../analysis/diagnosis/steady-findings';
import { buildActivity } from '../../analysis/facts/activity';
import type { Memory } from '../../analysis/facts/live-memory';
import { machinesOf } from '../../analysis/facts/nodes/placement';
import { factsOf, type RunFacts } from '../../analysis/planner/from-run';
import { answerWhatIf } from '../../analysis/replay/what-if';
import { longestStages } from '../../model/diagnosis/budget';
import type { Diagnosis, Report } from '../../model/diagnosis/report';
import type { WhatIf, WhatIfAnswer } from '../../model/diagnosis/what-if';
import { contentsOf, headerOf, type RunContents } from '../../model/run/run';
import type { RunProfile } from '../../model/tuning/run-profile';
import { buildReport } from '../../report/report';
import type { Store } from '../../store/store';
import { heatMapAnswers, type HeatMapAnswers } from '../nodes/heat-map';
import { createObserver, type Observed } from '../observing/observer';
import { outlineOf, type Outline } from '../observing/recording-export';
import type { Judging } from '../preferences/preferences';
import type { ThreadClient } from '../process/thread';
import { screenAnswers, type ScreenAnswers } from '../screens/screen-answers';
import type { RunView } from './api-types';

const ENDED_RUNS_KEPT = 3;
const STAGES_IN_A_VIEW = 200;
/** A live run is diagnosed again only after this many times as long as that last took. */
const REST_FACTOR = 3;

/** The questions whose answers grow with a run or a cluster. Undefined means that there is no such run. */
export interface Analyst extends ScreenAnswers, HeatMapAnswers {
  /** Every run is diagnosed afresh from here on. */
  judgeBy(judging: Judging): void;
  report(runId: number): Report | undefined;
  view(runId: number): RunView | undefined;
  contents(runId: number): RunContents | undefined;
  outline(runId: number): Outline | undefined;
  whatIf(runId: number, question: WhatIf): WhatIfAnswer | undefined;
  planFacts(runId: number): RunFacts | undefined;
  profile(runId: number): RunProfile | undefined;
}

export type AnalystClient = ThreadClient<Analyst>;

export interface AnalystSetup {
  databasePath: string;
  judging: Judging;
}

interface OpenRun {
  observe: () => Observed | undefined;
  ended: boolean;
  shown: ShownFinding[];
  memory: Memory;
  latest?: { stamp: string; diagnosis: Diagnosis; restUntilMs: number };
}

function diagnosisOf(open: OpenRun, observed: Observed, judging: Judging): Diagnosis {
  const beganMs = performance.now();
  const { latest } = open;
  if (latest && (latest.stamp === observed.stamp || (!open.ended && beganMs < latest.restUntilMs)))
    return latest.diagnosis;
  const diagnosis = diagnose(observed, { ...judging, memory: open.ended ? undefined : open.memory });
  if (!open.ended) {
    open.shown = steadyFindings(open.shown, diagnosis.findings, observed.run.observedMs);
    diagnosis.findings = open.shown.map(({ finding }) => finding);
  }
  const nowMs = performance.now();
  open.latest = { stamp: observed.stamp, diagnosis, restUntilMs: nowMs + REST_FACTOR * (nowMs - beganMs) };
  return diagnosis;
}

function withLongestStages(report: Report): Report {
  return { ...report, budget: { ...report.budget, stages: longestStages(report.budget, STAGES_IN_A_VIEW) } };
}

export function createAnalyst(store: Store, judging: Judging): Analyst {
  /** Least recently used first. */
  const openRuns = new Map<number, OpenRun>();

  function withRun<Answer>(
    runId: number,
    answer: (observed: Observed, report: () => Report, memory: Memory) => Answer,
  ): Answer | undefined {
    const open = openRuns.get(runId) ?? {
      observe: createObserver(store, runId),
      ended: false,
      shown: [],
      memory: {},
    };
    openRuns.delete(runId);
    const observed = open.observe();
    if (!observed) return undefined;
    open.ended = observed.run.state === 'ended';
    if (open.ended) open.memory = {};
    openRuns.set(runId, open);
    for (const [id] of [...openRuns].filter(([, { ended }]) => ended).slice(0, -ENDED_RUNS_KEPT))
      openRuns.delete(id);
    return answer(
      observed,
      () => buildReport(observed.run, diagnosisOf(open, observed, judging)),
      open.ended ? {} : open.memory,
    );
  }

  return {
    ...screenAnswers(store, withRun, () => judging.thresholds),
    ...heatMapAnswers(store.nodes),
    judgeBy(next) {
      judging = next;
      for (const open of openRuns.values()) Object.assign(open, { shown: [], memory: {}, latest: undefined });
    },
    report: (runId) => withRun(runId, (_observed, report) => report()),
    view: (id) =>
      withRun(id, (observed, report) => {
        const hostMap = store.nodes.hostMap();
        const hosts = machinesOf(observed).map(({ host, executors, node }) => ({
          host,
          sparkHosts: [...new Set(executors.map((executor) => executor.host))],
          executors: executors.filter(({ slots }) => slots > 0).length,
          hasAgent: node !== undefined,
          mapped: executors.some((executor) => hostMap.has(executor.host)),
        }));
        return {
          id,
          title: store.runs.get(id)?.title,
          header: headerOf(observed.run),
          report: withLongestStages(report()),
          hosts,
        };
      }),
    contents: (runId) => withRun(runId, ({ run }) => contentsOf(run)),
    outline: (runId) => withRun(runId, outlineOf),
    whatIf: (runId, question) =>
      withRun(runId, (observed, _report, memory) =>
        answerWhatIf(buildActivity(observed, memory), question, judging.thresholds),
      ),
    planFacts: (runId) =>
      withRun(runId, (observed, report, memory) => factsOf(buildActivity(observed, memory), report().plan)),
    profile: (runId) => withRun(runId, (observed) => profileOf(observed, judging.thresholds)),
  };
}
