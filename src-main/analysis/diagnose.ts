import {
  bestFirst,
  expectedSavingMs,
  SEVERITIES,
  severityRank,
  type Finding,
  type Severity,
} from '../model/finding';
import { durationMs, type Gap } from '../model/run';
import { buildActivity } from './activity';
import { findGaps } from './gaps';
import type { Observation } from './observation';
import type { Draft, Rule } from './rule';
import { cpuImbalance } from './rules/cpu-imbalance';
import { executorImbalance } from './rules/executor-imbalance';
import { networkSaturation } from './rules/network-saturation';
import { sysTime } from './rules/sys-time';
import { DEFAULT_THRESHOLDS, type Thresholds } from './thresholds';

export const RULES: readonly Rule[] = [cpuImbalance, sysTime, networkSaturation, executorImbalance];

export interface Diagnosis {
  /** Best first. */
  findings: Finding[];
  gaps: Gap[];
}

function severityOf(
  { saving, leastSevere = 'info', mostSevere = 'critical' }: Draft,
  runMs: number,
  thresholds: Thresholds,
): Severity {
  const warning = expectedSavingMs(saving) >= thresholds['severity.warningShare'] * runMs;
  const critical = (saving?.lowMs ?? 0) >= thresholds['severity.criticalShare'] * runMs;
  const rank = Math.min(
    severityRank(mostSevere),
    Math.max(severityRank(leastSevere), critical ? 2 : Number(warning)),
  );
  return SEVERITIES[rank] ?? 'info';
}

function isExplained(draft: Draft, all: readonly Draft[]): boolean {
  const explains = (other: Draft): boolean =>
    !other.symptom &&
    other.saving !== null &&
    other.hosts.some((host) => draft.hosts.includes(host)) &&
    draft.stageIds.every((id) => other.stageIds.includes(id));
  return draft.symptom === true && all.some(explains);
}

export function diagnose(observation: Observation, thresholds: Thresholds = DEFAULT_THRESHOLDS): Diagnosis {
  // Until it has been read whole, a run would seem to lack tasks that are only yet to come.
  if (observation.run.state === 'loading') return { findings: [], gaps: [] };
  const activity = buildActivity(observation);
  const drafts = RULES.flatMap((rule) =>
    rule.check(activity, thresholds).map((draft) => ({ ...draft, rule: rule.name })),
  );
  const findings = drafts
    .filter((draft) => !isExplained(draft, drafts))
    .map((draft): Finding => {
      const { rule, cause, title, stageIds, hosts, evidence, saving, fix } = draft;
      const severity = severityOf(draft, durationMs(observation.run), thresholds);
      return { id: `${rule}:${cause}`, rule, cause, severity, title, stageIds, hosts, evidence, saving, fix };
    });
  return { findings: findings.sort(bestFirst), gaps: findGaps(activity) };
}
