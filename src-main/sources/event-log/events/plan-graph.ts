import { z } from 'zod';
import { keptText } from '../../../model/run/redaction';
import type { SqlExecution, SqlMetric } from '../../../model/run/run';

const planMetric = z.object({
  name: z.string(),
  accumulatorId: z.number(),
  metricType: z.string().optional(),
});

interface Operator {
  nodeName: string;
  simpleString: string;
  metrics: z.infer<typeof planMetric>[];
  children: Operator[];
}

const operator: z.ZodType<Operator> = z.object({
  nodeName: z.string(),
  simpleString: z.string(),
  metrics: z.array(planMetric),
  get children() {
    return z.array(operator);
  },
});

/** Averages are left out: their total means nothing. */
const MEASURES = new Map<string | undefined, [SqlMetric['unit'], perUnit: number]>([
  ['sum', ['count', 1]],
  ['size', ['bytes', 1]],
  ['timing', ['ms', 1]],
  ['nsTiming', ['ms', 1e6]],
]);

/** Operators that only wrap their child, and that Spark's own graph leaves out. */
const WRAPPER = /^(?:InputAdapter|ReusedSubquery|(?:Broadcast|Shuffle|TableCache|Result)QueryStage)$/;

type Graph = Required<Pick<SqlExecution, 'nodes' | 'edges'>>;

/** Gives the same number to subtrees that are the same, as a reused exchange is to its first use. */
function createShapeNumberer(): (root: Operator) => number {
  const byText = new Map<string, number>();
  const byOperator = new Map<Operator, number>();
  return function shapeOf(root: Operator): number {
    let number = byOperator.get(root);
    if (number === undefined) {
      const text = `${root.children.map(shapeOf).join()} ${root.nodeName} ${root.simpleString}`;
      number = byText.get(text) ?? byText.size;
      byText.set(text, number);
      byOperator.set(root, number);
    }
    return number;
  };
}

function graphOf(root: Operator, totals: ReadonlyMap<number, number>): Graph {
  const { nodes, edges }: Graph = { nodes: [], edges: [] };
  const shapeOf = createShapeNumberer();
  const reusable = new Map<number, number>();

  function addNode({ nodeName, metrics }: Operator): number {
    const measured = metrics.flatMap(({ name, accumulatorId, metricType }): SqlMetric[] => {
      const [unit, perUnit] = MEASURES.get(metricType) ?? [];
      const total = totals.get(accumulatorId);
      return total === undefined || perUnit === undefined
        ? []
        : [{ name, total: Math.floor(total / perUnit), unit }];
    });
    return nodes.push({ id: nodes.length, name: keptText.label(nodeName.trim()), metrics: measured }) - 1;
  }

  function visit(current: Operator, parentId?: number): void {
    const { nodeName, children } = current;
    const [child] = children;
    const shared =
      nodeName === 'Subquery' ? current : /^ReusedExchange$|QueryStage$/.test(nodeName) ? child : undefined;
    const firstUse = shared && reusable.get(shapeOf(shared));
    if (firstUse !== undefined && parentId !== undefined) {
      edges.push({ from: firstUse, to: parentId });
    } else if (child && (WRAPPER.test(nodeName) || nodeName.startsWith('WholeStageCodegen'))) {
      // Generated code has a node for its own time, but rows do not flow through it.
      if (!WRAPPER.test(nodeName)) addNode(current);
      visit(child, parentId);
    } else {
      const id = addNode(current);
      if (nodeName.includes('Exchange') || nodeName === 'Subquery') reusable.set(shapeOf(current), id);
      if (parentId !== undefined) edges.push({ from: id, to: parentId });
      for (const each of children) visit(each, id);
    }
  }

  visit(root);
  return { nodes, edges };
}

/** A logged plan, numbered as Spark's API numbers it, with `totals` by accumulator id. Undefined if it is no plan. */
export function planGraph(sparkPlanInfo: unknown, totals: ReadonlyMap<number, number>): Graph | undefined {
  try {
    const root = operator.safeParse(sparkPlanInfo).data;
    return root && graphOf(root, totals);
  } catch (error) {
    // A plan can be deeper than the stack. Its text is kept all the same.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
