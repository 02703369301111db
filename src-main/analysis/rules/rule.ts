import { groupBy, highestBy } from '../../model/base/statistics';
import { formatList, type Unit } from '../../model/base/units';
import type { Estimate, Fact, Finding, Fix, Severity } from '../../model/diagnosis/finding';
import type { FixKind } from '../../model/diagnosis/fix-plan';
import type { Activity, Worker } from '../facts/activity';
import { stageIdsOf, type StageActivity } from '../facts/tasks/stage-activity';
import type { Remedy } from '../replay/estimate';
import type { Thresholds } from '../thresholds';

/** A finding before it is priced and ranked. Severity follows from the saving, within the limits given here. */
export interface Draft extends Pick<Finding, 'cause' | 'title' | 'hosts' | 'evidence' | 'fix'> {
  stages: StageActivity[];
  remedy?: Remedy;
  /** For weaker evidence. */
  mostSevere?: Severity;
  /** For harm that is not only time. Such a draft is reported however little time it cost. */
  leastSevere?: Severity;
  /** An earlier finding of the same cause, whose place and price this one takes. */
  replaces?: Found;
  /** Its fix asks for more memory. */
  needsMemory?: boolean;
  /** In place of its rule's. */
  mends?: FixKind;
  /** Its settings help, but its saving is for a change that they cannot make. */
  onlyEases?: boolean;
  /** Settings that its fix deletes. */
  deletes?: string[];
}

/** A draft that has been priced, and is worth reporting. */
export interface Found extends Draft {
  rule: string;
  mends: FixKind;
  saving: Estimate | null;
  /** What it is ranked by, which it has even if the saving is too unsure to show. */
  worthMs: number;
}

export const idOf = ({ rule, cause }: Pick<Found, 'rule' | 'cause'>): string => `${rule}:${cause}`;

export interface Rule {
  name: string;
  /** What its fix changes, where that is not a setting. */
  mends: FixKind;
  /** It can conclude nothing about a host that has no agent. */
  needsAgent?: boolean;
  /** At most one draft for each cause. What `earlier` rules found is not to be reported again as its symptom. */
  check(activity: Activity, thresholds: Thresholds, earlier: readonly Found[]): Draft[];
  /** What it should have checked in this run and could not, and what would let it. */
  unchecked?(activity: Activity, thresholds: Thresholds): string | undefined;
}

/** The stages that are left once those that the named rules have explained are taken out. */
export function unexplained(
  stages: readonly StageActivity[],
  earlier: readonly Found[],
  ...rules: string[]
): StageActivity[] {
  const explained = new Set(earlier.flatMap((found) => (rules.includes(found.rule) ? found.stages : [])));
  return stages.filter((stage) => !explained.has(stage));
}

/** Rules that blame a node's resource, which makes the tasks on it look slow in other ways. */
export const NODE_RULES = ['sys-time', 'network-saturation', 'disk-saturation', 'executor-imbalance'];

export type Some<Item> = [Item, ...Item[]];

export function isSome<Item>(items: Item[]): items is Some<Item> {
  return items.length > 0;
}

export function worstOf<Item>(items: Some<Item>, cost: (item: Item) => number): Item {
  return highestBy(items, cost) ?? items[0];
}

/** One draft for each cause among `cases`. */
export function byCause<Case extends { cause: string }>(
  cases: readonly Case[],
  toDraft: (cases: Some<Case>) => Draft,
): Draft[] {
  return Array.from(groupBy(cases, ({ cause }) => cause).values(), (group) => toDraft(group));
}

export function hostsOf(spells: readonly { worker: Worker }[]): string[] {
  return [...new Set(spells.map(({ worker }) => worker.host))];
}

export function hostsOfRows(activity: Activity, rows: Iterable<number>): string[] {
  const workers = new Set<Worker | undefined>();
  for (const row of rows) workers.add(activity.workerOf(row));
  return activity.workers.filter((worker) => workers.has(worker)).map(({ host }) => host);
}

export function spanOf({ stage, endMs }: StageActivity): { fromMs: number; toMs: number } {
  return { fromMs: stage.startMs, toMs: endMs };
}

/** A fact for the evidence, or none if its value is unknown. */
export function fact(label: string, value: number, unit: Unit): Fact[] {
  return Number.isFinite(value) ? [{ label, value, unit }] : [];
}

export function advice(
  summary: string,
  risk: string,
  more: Partial<Pick<Fix, 'conf' | 'commands'>> = {},
): Fix {
  return { summary, conf: more.conf ?? {}, commands: more.commands ?? [], risk };
}

/** "stage 3", "stages 3 and 4". */
export function nameStages(stages: Iterable<StageActivity>): string {
  const ids = stageIdsOf(stages);
  return `${ids.length === 1 ? 'stage' : 'stages'} ${formatList(ids)}`;
}
