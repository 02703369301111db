import { sum } from '../base/statistics';
import { counted, formatDuration, formatList, formatShare } from '../base/units';

/**
 * Where wall-clock time went. Each moment is shared out over the task slots that there were: a moment in which
 * one slot of four computes and three are free is a quarter compute and three quarters idle slots.
 */
export const BUDGET_LABELS = {
  computeMs: 'Compute',
  gcMs: 'GC',
  fetchWaitMs: 'Fetch wait',
  shuffleWriteMs: 'Shuffle write',
  schedulingMs: 'Scheduling',
  startUpMs: 'Start-up',
  idleSlotsMs: 'Idle slots',
  driverMs: 'Driver',
  /** Only in a stage's budget: slots that ran other stages meanwhile. */
  otherStagesMs: 'Other stages',
  /** Slots that look free in a stage whose tasks are not all on record. */
  unrecordedMs: 'Not recorded',
};

export type BudgetPart = keyof typeof BUDGET_LABELS;
export const BUDGET_PARTS = Object.keys(BUDGET_LABELS) as BudgetPart[];

/** Whole milliseconds that add up to the wall clock exactly. */
export type Budget = Record<BudgetPart, number>;

export interface StageBudget {
  stageId: number;
  attempt: number;
  name: string;
  startMs: number;
  endMs: number;
  taskCount: number;
  parts: Budget;
}

/** A link in the chain of stages that decided the run's length. Between links, the driver worked or waited. */
export interface PathStep {
  stageId: number;
  attempt: number;
  startMs: number;
  endMs: number;
}

export interface TimeBudget {
  run: Budget;
  /** In the order that they began. */
  stages: StageBudget[];
  criticalPath: PathStep[];
}

export function emptyBudget(): Budget {
  return Object.fromEntries(BUDGET_PARTS.map((part) => [part, 0])) as Budget;
}

/** Compute, fetch wait and shuffle write have the colours of user CPU, the network and the disk. They suit both themes. */
export const BUDGET_COLOURS: Record<BudgetPart, string> = {
  computeMs: '#3d8fc7',
  gcMs: '#a6511f',
  fetchWaitMs: '#009e73',
  shuffleWriteMs: '#8465c9',
  schedulingMs: '#9fd3f0',
  startUpMs: '#e69f00',
  idleSlotsMs: '#c5cad3',
  driverMs: '#5f6978',
  otherStagesMs: '#8f9bb0',
  unrecordedMs: '#e3b5b5',
};

export interface BudgetSlice {
  part: BudgetPart;
  label: string;
  ms: number;
  share: number;
}

/** The parts that took any time, in their usual order. */
export function slicesOf(budget: Budget): BudgetSlice[] {
  const wallMs = sum(BUDGET_PARTS.map((part) => budget[part]));
  return BUDGET_PARTS.filter((part) => budget[part] > 0).map((part) => ({
    part,
    label: BUDGET_LABELS[part],
    ms: budget[part],
    share: budget[part] / wallMs,
  }));
}

/** A part smaller than this is left out of words and legends. */
export const NOTABLE_SHARE = 0.005;

/** "compute 60%, idle slots 30%, GC 10%", largest first. */
export function describeBudget(budget: Budget): string {
  return slicesOf(budget)
    .filter(({ share }) => share >= NOTABLE_SHARE)
    .sort((a, b) => b.ms - a.ms)
    .map(({ part, label, share }) => `${part === 'gcMs' ? label : label.toLowerCase()} ${formatShare(share)}`)
    .join(', ');
}

const lengthMs = ({ startMs, endMs }: PathStep): number => endMs - startMs;

/** In the order that they began. */
export function longestStages({ stages }: TimeBudget, count: number): StageBudget[] {
  const longest = new Set([...stages].sort((a, b) => lengthMs(b) - lengthMs(a)).slice(0, count));
  return stages.filter((stage) => longest.has(stage));
}

/** "3", or "3.1" for a later attempt. */
export function stageLabel({ stageId, attempt }: Pick<PathStep, 'stageId' | 'attempt'>): string {
  return attempt > 0 ? `${stageId}.${attempt}` : String(stageId);
}

export function labelOfStage({ id, attempt }: { id: number; attempt: number }): string {
  return stageLabel({ stageId: id, attempt });
}

export function criticalLabels({ criticalPath }: TimeBudget): Set<string> {
  return new Set(criticalPath.map(stageLabel));
}

const STEPS_NAMED = 5;

/** "stage 0 (9 s) → 2 (40 s)", or the longest steps of a long path. */
export function describePath({ criticalPath }: TimeBudget): string {
  const longest = new Set([...criticalPath].sort((a, b) => lengthMs(b) - lengthMs(a)).slice(0, STEPS_NAMED));
  const named = criticalPath
    .filter((step) => longest.has(step))
    .map((step) => `${stageLabel(step)} (${formatDuration(lengthMs(step))})`);
  if (criticalPath.length <= STEPS_NAMED) return `stage ${named.join(' → ')}`;
  const all = `${counted(criticalPath.length, 'stage')} over ${formatDuration(sum(criticalPath.map(lengthMs)))}`;
  return `${all}; the longest are ${formatList(named, STEPS_NAMED)}`;
}
