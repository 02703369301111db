import { formatDuration } from '../base/units';
import type { SparkSettings } from '../run/spark-settings';
import { formatSaving, type Estimate } from './finding';

/** What a fix changes where settings cannot do it. `cluster` is the manager's set-up; `inspect` only looks further. */
export type FixKind = 'code' | 'os' | 'hardware' | 'cluster' | 'inspect';

export const FIX_KIND_LABELS: Record<FixKind, string> = {
  code: 'Code',
  os: 'OS',
  hardware: 'Hardware',
  cluster: 'Cluster',
  inspect: 'Look further',
};

export interface SettingChange {
  key: string;
  /** Null where the run did not set it. */
  current: string | null;
  /** Null to delete it. */
  proposed: string | null;
}

/** Settings that go together. No key is in two changes. */
export interface PlannedChange {
  findingIds: string[];
  title: string;
  settings: SettingChange[];
  /** Of this change alone. */
  saving: Estimate | null;
  risk: string;
}

export interface ManualChange {
  kind: FixKind;
  findingId: string;
  title: string;
  summary: string;
  commands: string[];
  saving: Estimate | null;
}

export interface FixPlan {
  /** What `changes` set. */
  conf: SparkSettings;
  /** Best first. Each fits the cluster together with those before it. */
  changes: PlannedChange[];
  manual: ManualChange[];
  /** Findings whose settings are not in the plan. */
  leftOut: { findingId: string; title: string; reason: string }[];
  /** From one replay with every change made, and from one with only the settings changed. */
  saving: Estimate | null;
  settingsSaving: Estimate | null;
  /** `unknown` where the plan asks for more than the run had, and the nodes' size is not known. */
  fit: { status: 'unchanged' | 'checked' | 'unknown'; message: string };
}

export const EMPTY_FIX_PLAN: FixPlan = {
  conf: {},
  changes: [],
  manual: [],
  leftOut: [],
  saving: null,
  settingsSaving: null,
  fit: { status: 'unchanged', message: 'The plan asks the cluster for no more than the run had.' },
};

function hasSteps({ changes, manual }: FixPlan): boolean {
  return changes.length + manual.length > 0;
}

/** A plan of one manual step says only what its finding does. */
export function addsToFindings({ changes, manual, leftOut }: FixPlan): boolean {
  return changes.length + leftOut.length > 0 || manual.length > 1;
}

/** "1g → 2g". */
export function describeChange({ current, proposed }: SettingChange): string {
  return `${current ?? 'not set'} → ${proposed ?? 'delete'}`;
}

export function describePlanSaving(plan: FixPlan, runMs: number): string {
  const { saving, settingsSaving, manual } = plan;
  if (!hasSteps(plan)) return 'Nothing was found that is worth changing.';
  if (!saving) return 'No saving in time can be given for these changes.';
  const all = `The plan should save ${formatSaving(saving)} of ${formatDuration(runMs)}.`;
  if (!manual.some((change) => change.saving)) return all;
  return `${all} ${settingsSaving ? `Its settings alone should save ${formatSaving(settingsSaving)}.` : 'That takes more than settings.'}`;
}
