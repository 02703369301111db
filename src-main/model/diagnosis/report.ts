import { counted, formatDuration, formatList } from '../base/units';
import type { Gap, RunHeader } from '../run/run';
import type { TimeBudget } from './budget';
import { formatSaving, type Finding } from './finding';
import type { FixPlan } from './fix-plan';
import type { ReplayCheck, WhatIfAnswer } from './what-if';

export interface Diagnosis {
  /** Best first. */
  findings: Finding[];
  /** Rules that found something, and that the hub's settings leave out. */
  muted?: string[];
  plan: FixPlan;
  gaps: Gap[];
  budget: TimeBudget;
  /** Null until a stage has run. */
  replay: ReplayCheck | null;
  whatIf: WhatIfAnswer[];
}

/** What `stokehold analyze --json` prints. Fields may be added, but never changed or removed. */
export interface Report extends Diagnosis {
  schemaVersion: number;
  app: {
    id: string;
    attemptId: string | null;
    name: string;
    sparkVersion: string | null;
    startMs: number;
    durationMs: number;
    state: RunHeader['state'];
  };
  totals: {
    jobs: number;
    stageAttempts: number;
    taskEnds: number;
    failedTaskEnds: number;
    executorRunTimeMs: number;
    shuffleWriteBytes: number;
    diskBytesSpilled: number;
  };
}

/** The run's verdict. It never calls a run healthy, since only some faults are looked for. */
export function verdictSentence({ app, totals, findings, muted, gaps }: Report): string {
  const [top] = findings;
  if (top && top.severity !== 'info') {
    return `${top.title}.${top.saving ? ` Fixing it should save ${formatSaving(top.saving)} of ${formatDuration(app.durationMs)}.` : ''}`;
  }
  if (app.state === 'loading') return 'Reading the run from Spark…';
  if (totals.stageAttempts === 0)
    return app.state === 'ended' ? 'No stage was seen to run.' : 'No stage has started yet.';
  const soFar = app.state === 'ended' ? '' : ' so far';
  if (muted) return `Nothing costly found${soFar} but by ${formatList(muted)}, which the settings mute.`;
  if (top) return `Nothing costly found${soFar}; ${counted(findings.length, 'minor finding')}.`;
  const partly = gaps.some(({ kind }) => kind === 'no-agent');
  return partly
    ? `No findings${soFar}, but hosts without an agent could be checked only in part.`
    : `No findings${soFar}.`;
}

export function describeTotals({ totals }: Report): string {
  const failed = totals.failedTaskEnds > 0 ? ` (${totals.failedTaskEnds} failed or killed)` : '';
  return `${counted(totals.jobs, 'job')}, ${counted(totals.stageAttempts, 'stage')}, ${counted(totals.taskEnds, 'task')} ended${failed}`;
}
