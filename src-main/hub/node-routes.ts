import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import type { Ingest } from '../sources/agents/ingest';
import type { Store } from '../store/store';
import type { AnalystClient } from './analyst';
import { HEAT_METRICS, type NodeView } from './api-types';
import type { LiveDiagnosis } from './live-diagnosis';
import type { NodeBoard } from './node-board';
import { checked, jsonBody, time, whole, type Env } from './requests';

export interface NodeRouteParts {
  store: Store;
  board: NodeBoard;
  ingest: Ingest;
  analyst: AnalystClient;
  diagnosis: LiveDiagnosis;
}

const JSON_TYPE = { 'content-type': 'application/json' };

const samplesQuery = z.object({
  afterMs: time.default(0),
  toMs: time.default(2 ** 48),
  limit: whole(1, 3600).default(600),
});
const heatMapQuery = z.object({
  metric: z.enum(HEAT_METRICS).default('cpu'),
  windowMs: whole(10_000, 3_600_000).default(300_000),
  columns: whole(10, 600).default(150),
});
const hostMapBody = z.object({ sparkHost: z.string().min(1), host: z.string().nullable() });

export function listNodes({ board, ingest }: NodeRouteParts): NodeView[] {
  return board.entries().map(({ inventory, latest }) => {
    const agent = ingest.statusOf(inventory.host);
    return { host: inventory.host, connected: agent !== undefined, latest, inventory, agent };
  });
}

const partTexts = new WeakMap<object, string>();

/** Viewers ask several times a second, and most of a large fleet's answer is as it was. */
function textOf(part: object | null): string {
  if (part === null) return 'null';
  const text = partTexts.get(part) ?? JSON.stringify(part);
  partTexts.set(part, text);
  return text;
}

function nodeText({ latest, inventory, ...rest }: NodeView): string {
  return `${JSON.stringify(rest).slice(0, -1)},"latest":${textOf(latest)},"inventory":${textOf(inventory)}}`;
}

export function nodeRoutes(parts: NodeRouteParts): Hono<Env> {
  const { store, board, analyst, diagnosis } = parts;
  const knownNode = (host: string): string => {
    if (board.inventoryOf(host)) return host;
    throw new HTTPException(404, { message: `There is no node named "${host}".` });
  };
  const routes = new Hono<Env>();
  routes
    .get('/nodes', (context) => context.body(`[${listNodes(parts).map(nodeText).join()}]`, 200, JSON_TYPE))
    .get('/nodes/:host/samples', (context) =>
      context.json(
        store.nodes.samples(knownNode(context.req.param('host')), checked(samplesQuery, context.req.query())),
      ),
    )
    .get('/heat-map', async (context) =>
      context.body(
        await analyst.ask('heatMapJson', checked(heatMapQuery, context.req.query())),
        200,
        JSON_TYPE,
      ),
    )
    .put('/host-map', async (context) => {
      const { sparkHost, host } = checked(hostMapBody, await jsonBody(context));
      store.nodes.mapHost(sparkHost, host === null ? null : knownNode(host));
      diagnosis.joinsChanged();
      return context.json({ sparkHost, host });
    });
  return routes;
}
