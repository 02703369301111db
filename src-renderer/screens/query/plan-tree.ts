import { groupBy, highestBy } from '../../../src-main/model/base/statistics';
import { formatValue } from '../../../src-main/model/base/units';
import type { SqlExecution, SqlMetric } from '../../../src-main/model/run/run';

type PlanNode = NonNullable<SqlExecution['nodes']>[number];

export interface Operator extends PlanNode {
  place: number;
  depth: number;
  /** It is one of several inputs to the operator above. */
  opensBranch: boolean;
  /** It has been listed already, with its inputs. */
  isReused: boolean;
}

const ROWS = 'number of output rows';
const MOST_METRICS = 4;
const UNIT_RANKS = { ms: 0, bytes: 1, count: 2 };

/** Generated code has a node for its time alone. */
export function carriesRows({ name }: PlanNode): boolean {
  return !name.startsWith('WholeStageCodegen');
}

export function shownValue({ total, unit = 'count', value = '' }: SqlMetric): string {
  return total === undefined ? value : formatValue(total, unit);
}

export function outputRows(metrics: SqlMetric[]): number | undefined {
  return metrics.find(({ name }) => name === ROWS)?.total;
}

export function longestTime(metrics: SqlMetric[]): number | undefined {
  return highestBy(metrics, ({ unit, total = NaN }) => (unit === 'ms' ? total : NaN))?.total;
}

/** Its two longest times and its largest sizes, which are what a plan is read for. */
export function telling(metrics: SqlMetric[]): SqlMetric[] {
  return metrics
    .filter(({ name, total }) => total && name !== ROWS)
    .sort(
      (a, b) =>
        UNIT_RANKS[a.unit ?? 'count'] - UNIT_RANKS[b.unit ?? 'count'] || (b.total ?? 0) - (a.total ?? 0),
    )
    .filter(({ unit }, place) => unit !== 'ms' || place < 2)
    .slice(0, MOST_METRICS);
}

/** From the result down to the scans, as `explain` prints it, but indented only where the plan branches. */
export function operatorTree({ nodes = [], edges = [] }: SqlExecution): Operator[] {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const inputsOf = groupBy(edges, ({ to }) => to);
  const feeders = new Set(edges.map(({ from }) => from));
  const roots = nodes.filter((node) => carriesRows(node) && !feeders.has(node.id));
  const waiting = roots.map((node) => ({ node, depth: 0, opensBranch: false })).reverse();
  const [listed, seen] = [[] as Operator[], new Set<number>()];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { node, depth, opensBranch } = next;
    listed.push({ ...node, depth, opensBranch, place: listed.length, isReused: seen.has(node.id) });
    const inputs = seen.has(node.id)
      ? []
      : (inputsOf.get(node.id) ?? []).flatMap(({ from }) => byId.get(from) ?? []);
    seen.add(node.id);
    const branches = inputs.length > 1;
    for (const input of inputs.reverse())
      waiting.push({ node: input, depth: depth + Number(branches), opensBranch: branches });
  }
  return listed;
}
