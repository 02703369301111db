import { Hono } from 'hono';
import { z } from 'zod';
import { InputError } from '../../model/base/errors';
import type { Inventory } from '../../model/nodes/node';
import type { Ingest } from '../../sources/agents/ingest';
import type { Store } from '../../store/store';
import type { ThreadClient } from '../process/thread';
import type { ScreenAnswers } from '../screens/screen-answers';
import { checked, found, jsonBody, time, whole, windowQuery, type Env } from '../server/requests';
import { HEAT_METRICS, type NodeView } from './api-types';
import type { HeatMapAnswers } from './heat-map';
import type { NodeBoard } from './node-board';

export interface NodeRouteParts {
  store: Store;
  board: NodeBoard;
  ingest: Ingest;
  analyst: ThreadClient<HeatMapAnswers & ScreenAnswers>;
  onHostMap: () => void;
}

const JSON_TYPE = { 'content-type': 'application/json' };

const TRACKS_MS = { usual: 900_000, most: 86_400_000 };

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

export function nodeRoutes(parts: NodeRouteParts): Hono<Env> {
  const { store, board, analyst, onHostMap } = parts;
  const inventoryOf = (host: string): Inventory =>
    found(board.inventoryOf(host), `There is no node named "${host}".`);
  const knownNode = (host: string): string => inventoryOf(host).host;
  const routes = new Hono<Env>();
  routes
    .get('/nodes', (context) => context.json(listNodes(parts)))
    .get('/nodes/:host', (context) => {
      const name = knownNode(context.req.param('host'));
      return context.json(listNodes(parts).find(({ host }) => host === name));
    })
    .get('/nodes/:host/samples', (context) =>
      context.json(
        store.nodes.samples(knownNode(context.req.param('host')), checked(samplesQuery, context.req.query())),
      ),
    )
    .get('/nodes/:host/tracks', async (context) => {
      const {
        points,
        toMs = Date.now(),
        fromMs = toMs - TRACKS_MS.usual,
      } = checked(windowQuery, context.req.query());
      if (fromMs >= toMs || toMs - fromMs > TRACKS_MS.most)
        throw new InputError('fromMs must be before toMs, by at most a day.');
      return context.json(
        await analyst.ask('fleetNode', inventoryOf(context.req.param('host')), { fromMs, toMs, points }),
      );
    })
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
      onHostMap();
      return context.json({ sparkHost, host });
    });
  return routes;
}
