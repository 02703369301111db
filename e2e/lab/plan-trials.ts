import { join } from 'node:path';
import { ratioOf } from '../../src-main/analysis/planner/fixes/merge-settings';
import type { FixPlan } from '../../src-main/model/diagnosis/fix-plan';
import type { Report } from '../../src-main/model/diagnosis/report';
import type { Sizing } from '../../src-main/model/planning/plan';
import type { SparkSettings } from '../../src-main/model/run/spark-settings';
import { CLI, runToEnd } from '../harness/product/product';
import type { Outcome } from './cluster-run';
import { markdownTable, seconds } from './markdown';
import { slugOf, type Scenario, type Setup } from './scenarios/scenario';
import { warningsIn } from './scoring';

/** Runs scenarios again with the settings that Stokehold plans from their recordings. */

/** Their memory and layout are worth planning from nothing, as well as mending. */
const SIZED = ['starved memory', 'cached regression', 'one executor fills the memory'];

export interface PlannedRun {
  label: string;
  setup: Setup;
  conf: SparkSettings;
  /** What the plan changes. */
  before: SparkSettings;
  predictedMs?: number;
}

async function planned<Plan>(kind: string, recording: string): Promise<Plan | undefined> {
  const { code, stdout, stderr } = await runToEnd([...CLI, 'plan', kind, recording, '--json']);
  // A run that shuffles nothing has no partitions to plan.
  if (code === 2 && stderr.includes('needs --dataset')) return undefined;
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout) as Plan;
}

export async function plansFor(scenario: Scenario, folder: string): Promise<PlannedRun[]> {
  const recording = join(folder, `${slugOf(scenario.name)}.stokehold`);
  const runWith = (kind: string, conf: SparkSettings, predictedMs?: number): PlannedRun[] =>
    Object.keys(conf).length === 0
      ? []
      : [
          {
            label: `${scenario.name}: ${kind}`,
            setup: { ...scenario, conf: { ...scenario.conf, ...conf } },
            conf,
            before: scenario.conf ?? {},
            predictedMs,
          },
        ];
  const fix = await planned<FixPlan>('fix', recording);
  const runs = runWith('fix', fix?.conf ?? {}, fix?.settingsSaving?.expectedMs);
  for (const kind of SIZED.includes(scenario.name) ? ['cluster', 'memory', 'partitions'] : [])
    runs.push(...runWith(kind, (await planned<Sizing<unknown>>(kind, recording))?.conf ?? {}));
  return runs;
}

/** The planned settings that any finding of the second run would move back. Going further is not undoing. */
export function undone(
  { conf, before }: Pick<PlannedRun, 'conf' | 'before'>,
  { findings }: Pick<Report, 'findings'>,
): string[] {
  return Object.keys(conf).filter((key) =>
    findings.some(({ fix }) => {
      if (!(key in fix.conf) || fix.conf[key] === conf[key]) return false;
      const [first, second] = [ratioOf(before, conf, key), ratioOf(conf, fix.conf, key)];
      return !((first - 1) * (second - 1) >= 0);
    }),
  );
}

export interface PlanTrial extends PlannedRun {
  tookBeforeMs: number;
  outcome?: Outcome;
  failure?: string;
}

export function planBoard(trials: PlanTrial[]): string {
  const rows = trials.map((trial) => {
    const { label, conf, before, predictedMs, tookBeforeMs, outcome, failure = '' } = trial;
    const changed = Object.entries(conf).filter(([key, value]) => before[key] !== value);
    const settings = changed.map(([key, value]) => `\`${key.replace('spark.', '')}=${value}\``).join(' ');
    if (!outcome) return [label, settings, `failed: ${failure.replace(/\n[^]*/, '')}`, '', '', ''];
    return [
      label,
      settings,
      `${seconds(tookBeforeMs - outcome.tookMs)} of ${seconds(tookBeforeMs)}`,
      predictedMs === undefined ? '' : seconds(predictedMs),
      warningsIn(outcome.findings).join(', ') || 'none',
      undone(trial, outcome.report).join(', ') || 'nothing',
    ];
  });
  return markdownTable(
    ['Run and plan', 'Settings', 'Measured saving', 'Predicted', 'Warnings afterwards', 'They would undo'],
    rows,
  );
}
