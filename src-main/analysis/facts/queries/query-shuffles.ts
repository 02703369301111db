import { groupBy } from '../../../model/base/statistics';
import type { SqlExecution } from '../../../model/run/run';
import { onceFor } from '../once';

type PlanNode = NonNullable<SqlExecution['nodes']>[number];

export interface Exchange {
  /** In memory, uncompressed. */
  dataBytes: number;
  records: number;
  /** The task time of the sort that follows it, if one does. */
  sortMs: number;
}

export interface ShuffledJoin {
  name: string;
  left: Exchange;
  right: Exchange;
}

/** Operators that hand rows on without gathering or multiplying them. */
const PASSES_ROWS = /^(Sort|Project|Filter|AQEShuffleRead|CustomShuffleReader|ColumnarToRow|RowToColumnar)$/;

const metricOf = ({ metrics }: PlanNode, name: string): number =>
  metrics.find((metric) => metric.name === name)?.total ?? NaN;

export interface QueryShuffles {
  joins: ShuffledJoin[];
  /** Exchanges whose rows go straight into another. */
  repeated: Exchange[];
}

export const shufflesOf = onceFor(({ nodes = [], edges = [] }: SqlExecution): QueryShuffles => {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const edgesTo = groupBy(edges, ({ to }) => to);
  const readers = groupBy(edges, ({ from }) => from);
  const inputsOf = (node: PlanNode): PlanNode[] =>
    edgesTo.get(node.id)?.flatMap(({ from }) => byId.get(from) ?? []) ?? [];

  function exchangeAt(start: PlanNode | undefined): (Exchange & { isShared: boolean }) | undefined {
    let [node, sortMs] = [start, 0];
    for (let depth = 0; node && PASSES_ROWS.test(node.name) && depth < nodes.length; depth++) {
      if (node.name === 'Sort') sortMs += metricOf(node, 'sort time') || 0;
      node = inputsOf(node)[0];
    }
    if (node?.name !== 'Exchange') return undefined;
    const isShared = (readers.get(node.id)?.length ?? 0) > 1;
    return {
      dataBytes: metricOf(node, 'data size'),
      records: metricOf(node, 'shuffle records written'),
      sortMs,
      isShared,
    };
  }

  const joins = nodes.flatMap((node) => {
    const [left, right] = /^(SortMergeJoin|ShuffledHashJoin)/.test(node.name)
      ? inputsOf(node).map(exchangeAt)
      : [];
    return left && right && !left.isShared && !right.isShared ? { name: node.name, left, right } : [];
  });
  const repeated = nodes.flatMap((node) => {
    const inner = node.name === 'Exchange' ? exchangeAt(inputsOf(node)[0]) : undefined;
    return inner && !inner.isShared ? inner : [];
  });
  return { joins, repeated };
});

/** Which sides can be broadcast in every shuffled join of the query. A plan's graph does not say which join is which. */
export function broadcastableSides({ plan = '' }: SqlExecution): { left: boolean; right: boolean } {
  const types = Array.from(
    plan.matchAll(
      /(?:SortMergeJoin|ShuffledHashJoin)[^\n]*?\b(Inner|Cross|\w+Outer|LeftSemi|LeftAnti|ExistenceJoin)\b/g,
    ),
    ([, type]) => type,
  );
  const allAre = (allowed: RegExp): boolean =>
    types.length > 0 && types.every((type) => allowed.test(type ?? ''));
  return {
    left: allAre(/^(Inner|Cross|RightOuter)$/),
    right: allAre(/^(Inner|Cross|Left\w+|ExistenceJoin)$/),
  };
}
