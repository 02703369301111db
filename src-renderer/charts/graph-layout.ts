export interface GraphBox {
  id: number;
  width: number;
  height: number;
}

export interface GraphEdge {
  from: number;
  to: number;
  label?: string;
  isDashed?: boolean;
}

export interface GraphLayout {
  width: number;
  height: number;
  /** Top left corners. */
  corners: Map<number, { x: number; y: number }>;
  lines: (GraphEdge & { points: string; x: number; y: number })[];
}

const PX_PER_LETTER = 6.5;

interface Placed {
  x?: number;
  y?: number;
  width?: number;
  height?: number;
  points?: { x: number; y: number }[];
}

/** Data flows from left to right, or from top to bottom. */
export async function layOut(boxes: GraphBox[], edges: GraphEdge[], flow: 'LR' | 'TB'): Promise<GraphLayout> {
  const { graphlib, layout } = await import('@dagrejs/dagre');
  const graph = new graphlib.Graph().setGraph({
    rankdir: flow,
    nodesep: 14,
    ranksep: flow === 'LR' ? 44 : 30,
    marginx: 12,
    marginy: 12,
  });
  for (const { id, width, height } of boxes) graph.setNode(String(id), { width, height });
  const joined = edges.filter(({ from, to }) => graph.hasNode(String(from)) && graph.hasNode(String(to)));
  for (const { from, to, label = '' } of joined)
    graph.setEdge(String(from), String(to), {
      width: PX_PER_LETTER * label.length,
      height: label ? 14 : 0,
      labelpos: 'c',
    });
  layout(graph);
  const { width = 0, height = 0 } = graph.graph() as Placed;
  return {
    width,
    height,
    corners: new Map(
      boxes.map((box) => {
        const { x = 0, y = 0 } = graph.node(String(box.id)) as Placed;
        return [box.id, { x: x - box.width / 2, y: y - box.height / 2 }];
      }),
    ),
    lines: joined.map((edge) => {
      const { points = [], x = 0, y = 0 } = graph.edge(String(edge.from), String(edge.to)) as Placed;
      return { ...edge, x, y, points: points.map((point) => `${point.x},${point.y}`).join(' ') };
    }),
  };
}
