import { formatShare } from '../../model/base/units';
import { emptyBudget } from '../../model/diagnosis/budget';
import {
  bestFirst,
  SEVERITIES,
  severityRank,
  type Finding,
  type Severity,
} from '../../model/diagnosis/finding';
import { EMPTY_FIX_PLAN } from '../../model/diagnosis/fix-plan';
import type { Diagnosis } from '../../model/diagnosis/report';
import type { WhatIf } from '../../model/diagnosis/what-if';
import { durationMs } from '../../model/run/run';
import { buildActivity, type Activity } from '../facts/activity';
import type { Memory } from '../facts/live-memory';
import type { Observation } from '../facts/observation';
import { stageIdsOf } from '../facts/tasks/stage-activity';
import { timeBudget } from '../facts/time/budget';
import { planFixes } from '../planner/fixes/fix-plan';
import { estimateOf, isReliable } from '../replay/estimate';
import { busyMs, checkReplay, replay } from '../replay/replay';
import { answerWhatIf, usualQuestions } from '../replay/what-if';
import { idOf, type Draft, type Found, type Rule } from '../rules/rule';
import { RULES } from '../rules/rule-list';
import type { PlanRequest } from '../sizing/inputs';
import { DEFAULT_THRESHOLDS, type Thresholds } from '../thresholds';
import { findGaps } from './gaps';

export interface DiagnosisOptions {
  thresholds?: Thresholds;
  /** They are checked all the same, so that their symptoms are not reported in their place. */
  mutedRules?: readonly string[];
  /** Give the same one each time that a live run is diagnosed. */
  memory?: Memory;
  /** In place of the usual ones. */
  questions?: readonly WhatIf[];
  /** What the user says of the cluster's size and limits, for the fix plan to fit. */
  cluster?: PlanRequest;
}

function priced(
  activity: Activity,
  { name: rule, mends }: Rule,
  given: Draft,
  thresholds: Thresholds,
): Found {
  const draft = { ...given, mends: given.mends ?? mends };
  const { remedy, replaces, evidence } = draft;
  if (replaces) return { ...draft, rule, saving: replaces.saving, worthMs: replaces.worthMs };
  if (!remedy) return { ...draft, rule, saving: null, worthMs: 0 };
  const outcome = replay(activity, remedy, idOf({ rule, cause: draft.cause }));
  const saving = estimateOf(outcome, remedy.confidence);
  const worthMs = saving.expectedMs;
  if (isReliable(outcome, thresholds))
    return { ...draft, rule, saving: worthMs > 0 ? saving : null, worthMs: Math.max(0, worthMs) };
  const summary = `${evidence.summary} No saving is given, as the replay of these stages is ${formatShare(outcome.error)} off their real time.`;
  return { ...draft, rule, evidence: { ...evidence, summary }, saving: null, worthMs };
}

function findAll(activity: Activity, thresholds: Thresholds): Found[] {
  const noticedMs = Math.max(
    1000 * thresholds['severity.noticeSeconds'],
    thresholds['severity.noticeShare'] * busyMs(activity),
  );
  const matters = ({ remedy, leastSevere, worthMs }: Found): boolean =>
    !remedy || leastSevere !== undefined || worthMs >= noticedMs;
  let all: Found[] = [];
  for (const rule of RULES) {
    const found = rule
      .check(activity, thresholds, all)
      .map((draft) => priced(activity, rule, draft, thresholds))
      .filter(matters);
    all = [...all.filter((one) => !found.some(({ replaces }) => replaces === one)), ...found];
  }
  return all;
}

function severityOf(found: Found, runMs: number, thresholds: Thresholds): Severity {
  const { worthMs, saving, leastSevere = 'info', mostSevere = 'critical' } = found;
  const warning =
    worthMs >= thresholds['severity.warningShare'] * runMs &&
    worthMs >= 1000 * thresholds['severity.warningSeconds'];
  const critical = warning && (saving?.lowMs ?? 0) >= thresholds['severity.criticalShare'] * runMs;
  const rank = Math.max(severityRank(leastSevere), Number(warning) + Number(critical));
  return SEVERITIES[Math.min(severityRank(mostSevere), rank)] ?? 'info';
}

export function diagnose(
  observation: Observation,
  { thresholds = DEFAULT_THRESHOLDS, mutedRules = [], memory, questions, cluster }: DiagnosisOptions = {},
): Diagnosis {
  const { run } = observation;
  // Until it has been read whole, a run would seem to lack tasks that are only yet to come.
  if (run.state === 'loading') {
    const budget = { run: { ...emptyBudget(), unrecordedMs: durationMs(run) }, stages: [], criticalPath: [] };
    return { findings: [], plan: EMPTY_FIX_PLAN, gaps: [], budget, replay: null, whatIf: [] };
  }
  const activity = buildActivity(observation, memory);
  const all = findAll(activity, thresholds);
  const muted = [...new Set(all.map(({ rule }) => rule).filter((rule) => mutedRules.includes(rule)))];
  const ranked = all
    .filter(({ rule }) => !muted.includes(rule))
    .map((found) => ({ ...found, severity: severityOf(found, durationMs(run), thresholds) }))
    .sort(bestFirst);
  return {
    findings: ranked.map((found): Finding => {
      const { rule, cause, severity, title, hosts, evidence, saving, fix } = found;
      const stageIds = stageIdsOf(found.stages);
      return { id: idOf(found), rule, cause, severity, title, stageIds, hosts, evidence, saving, fix };
    }),
    ...(muted.length > 0 && { muted }),
    plan: planFixes(activity, ranked, thresholds, cluster),
    gaps: findGaps(activity, thresholds),
    budget: timeBudget(activity),
    replay: checkReplay(activity),
    whatIf: (questions ?? usualQuestions(activity)).map((one) => answerWhatIf(activity, one, thresholds)),
  };
}
