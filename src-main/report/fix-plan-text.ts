import { formatSaving, type Estimate } from '../model/diagnosis/finding';
import {
  addsToFindings,
  describeChange,
  describePlanSaving,
  FIX_KIND_LABELS,
  type FixPlan,
  type SettingChange,
} from '../model/diagnosis/fix-plan';
import type { Report } from '../model/diagnosis/report';
import { textOf, wrapped } from './lines';

const saves = (saving: Estimate | null): string => (saving ? ` Alone it saves ${formatSaving(saving)}.` : '');
const settingLine = (setting: SettingChange): string => `   ${setting.key}: ${describeChange(setting)}`;

function leftOutLines({ leftOut }: FixPlan): string[] {
  return leftOut.flatMap(({ findingId, reason }) =>
    wrapped(' - ', `Left out: the settings for ${findingId}. ${reason}`),
  );
}

/** For a report, which has told the findings already. */
export function briefPlanLines({ plan, app }: Report): string[] {
  if (!addsToFindings(plan)) return [];
  return [
    '',
    ...wrapped('', `${describePlanSaving(plan, app.durationMs)} For all of it, run stokehold plan fix.`),
    ...plan.changes.flatMap(({ settings }) => settings.map(settingLine)),
    ...leftOutLines(plan),
  ];
}

export function renderFixPlan(plan: FixPlan, runMs: number): string {
  const { changes, manual, leftOut, fit } = plan;
  const settings = changes.flatMap(({ title, settings, saving, risk }, index) => [
    ...wrapped(`${index + 1}. `, `${title}.${saves(saving)}`),
    ...settings.map(settingLine),
    ...wrapped('   Risk: ', risk),
  ]);
  const byHand = manual.flatMap(({ kind, title, summary, commands, saving }, index) => [
    ...wrapped(`${changes.length + index + 1}. `, `${FIX_KIND_LABELS[kind]}: ${title}.${saves(saving)}`),
    ...wrapped('   ', summary),
    ...commands.map((command) => `     ${command}`),
  ]);
  return textOf([
    ...wrapped('', describePlanSaving(plan, runMs)),
    ...(changes.length > 0 ? ['', 'Spark settings', ...settings, ...wrapped('', fit.message)] : []),
    ...(manual.length > 0 ? ['', 'Other changes', ...byHand] : []),
    ...(leftOut.length > 0 ? ['', ...leftOutLines(plan)] : []),
  ]);
}
