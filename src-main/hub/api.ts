import { Readable } from 'node:stream';
import { Hono, type Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { InputError, messageOf } from '../model/errors';
import { recordingFileName } from '../model/run';
import { describeWhatIf, MOST_EXECUTORS, MOST_LINK_FACTOR } from '../model/what-if';
import { API_ROOT, type ApiError, type HubView, type RunSummary } from './api-types';
import { SECURITY_HEADERS, type Dashboard } from './dashboard';
import { experimentRoutes, type ExperimentRouteParts } from './experiments/experiment-routes';
import { importRoutes, type ImportRouteParts } from './imports/import-routes';
import type { Limits } from './limits';
import { METRICS_TYPE, renderMetrics, type HubHealth } from './metrics';
import { listNodes, nodeRoutes, type NodeRouteParts } from './node-routes';
import { planRoutes } from './plan-routes';
import { prometheusRoutes } from './prometheus/prometheus-routes';
import type { PrometheusWatch } from './prometheus/prometheus-watch';
import { exportRun } from './recording-export';
import { checked, time, whole, type Env } from './requests';
import { sourceRoutes } from './source-routes';
import type { SourceWatch } from './source-watch';

export interface ApiParts extends ImportRouteParts, ExperimentRouteParts, NodeRouteParts {
  limits: Limits;
  sources: SourceWatch;
  prometheus: PrometheusWatch;
  health: () => HubHealth;
  dashboard: Dashboard;
  describeHub: () => Omit<HubView, 'mayLaunch'>;
  onProblem: (message: string) => void;
}

const METRICS_PATH = '/metrics';

const stagesQuery = z.object({ offset: whole(0).default(0), limit: whole(1, 5000).default(5000) });
const tasksQuery = z.object({ afterTaskId: whole(-1).default(-1), limit: whole(1, 5000).default(1000) });
const timelineQuery = z.object({
  fromMs: time.optional(),
  toMs: time.optional(),
  points: whole(10, 4000).default(600),
  hosts: z.array(z.string()).max(32),
});
const whatIfQuery = z
  .strictObject({
    executors: whole(1, MOST_EXECUTORS).optional(),
    linkFactor: z.coerce.number().min(1).max(MOST_LINK_FACTOR).optional(),
    noSkew: z.stringbool().optional(),
  })
  .refine((question) => describeWhatIf(question) !== '', 'give executors, linkFactor or noSkew');

function listRuns({ store, diagnosis }: ApiParts): RunSummary[] {
  return store.runs
    .list()
    .map(({ id, header, verdict }) => ({ id, ...header, verdict, liveFindings: diagnosis.liveFindings(id) }));
}

function runRoutes(parts: ApiParts): Hono<Env> {
  const { store, analyst, diagnosis, prometheus } = parts;
  const runId = (context: Context<Env>): number => {
    const given = context.req.param('id') ?? '';
    if (/^\d{1,15}$/.test(given) && store.runs.get(Number(given))) return Number(given);
    throw new HTTPException(404, { message: `There is no run ${given}.` });
  };
  const routes = new Hono<Env>();
  routes
    .get('/runs', (context) => context.json(listRuns(parts)))
    .get('/runs/:id', async (context) => {
      const id = runId(context);
      prometheus.want(id);
      const view = await analyst.ask('view', id);
      if (view) diagnosis.record(id, view.report);
      return context.json(view);
    })
    .get('/runs/:id/report', async (context) => context.json(await analyst.ask('report', runId(context))))
    .get('/runs/:id/contents', async (context) => context.json(await analyst.ask('contents', runId(context))))
    .get('/runs/:id/timeline', async (context) => {
      const query = checked(timelineQuery, {
        ...context.req.query(),
        hosts: context.req.queries('host') ?? [],
      });
      return context.json(await analyst.ask('timeline', runId(context), query));
    })
    .get('/runs/:id/what-if', async (context) =>
      context.json(await analyst.ask('whatIf', runId(context), checked(whatIfQuery, context.req.query()))),
    )
    .get('/runs/:id/recording', async (context) => {
      const id = runId(context);
      const outline = await analyst.ask('outline', id);
      if (!outline) return context.notFound();
      return context.body(Readable.toWeb(exportRun(store, id, outline)) as ReadableStream, 200, {
        'content-type': 'application/octet-stream',
        'content-disposition': `attachment; filename="${recordingFileName(outline.header.app)}"`,
      });
    })
    .get('/runs/:id/stages', (context) =>
      context.json(store.runs.stages(runId(context), checked(stagesQuery, context.req.query()))),
    )
    .get('/runs/:id/tasks', (context) => {
      const { afterTaskId, limit } = checked(tasksQuery, context.req.query());
      return context.json(store.runs.tasks(runId(context), afterTaskId, limit));
    });
  return routes;
}

export function createApi(parts: ApiParts): Hono<Env> {
  const { access, limits, dashboard } = parts;
  const problem = (error: string): ApiError => ({ error });
  const routes = new Hono<Env>();
  routes
    .use(async (context, next) => {
      for (const [name, value] of Object.entries(SECURITY_HEADERS)) context.header(name, value);
      const { headers, socket } = context.env.incoming;
      // The page itself holds no data, and is what takes the token from its address.
      const holdsData = context.req.path.startsWith('/api/') || context.req.path === METRICS_PATH;
      const refusal =
        limits.request(socket) ??
        access.transport(socket) ??
        access.site(headers) ??
        (holdsData ? access.viewer(headers) : undefined);
      if (refusal) throw new HTTPException(refusal.status, { message: refusal.message });
      await next();
    })
    .get(`${API_ROOT}/hub`, (context) =>
      context.json<HubView>({ ...parts.describeHub(), mayLaunch: !access.owner(context.env.incoming) }),
    )
    .get(METRICS_PATH, async (context) =>
      context.body(await renderMetrics(parts.health(), listNodes(parts), listRuns(parts)), 200, {
        'content-type': METRICS_TYPE,
      }),
    )
    .route(API_ROOT, prometheusRoutes(parts.prometheus))
    .route(API_ROOT, nodeRoutes(parts))
    .route(API_ROOT, runRoutes(parts))
    .route(API_ROOT, planRoutes(parts))
    .route(API_ROOT, experimentRoutes(parts))
    .route(API_ROOT, sourceRoutes(parts.sources))
    .route(API_ROOT, importRoutes(parts))
    .get('*', (context) => {
      const file = dashboard.get(context.req.path);
      return file ? context.body(file.text, 200, { 'content-type': file.type }) : context.notFound();
    })
    .notFound((context) =>
      context.json(problem(`There is no ${context.req.method} ${context.req.path}.`), 404),
    )
    .onError((error, context) => {
      if (error instanceof HTTPException) return context.json(problem(error.message), error.status);
      if (error instanceof InputError) return context.json(problem(error.message), 400);
      parts.onProblem(`${context.req.method} ${context.req.path} failed: ${messageOf(error)}`);
      return context.json(problem(`The hub failed: ${messageOf(error)}`), 500);
    });
  return routes;
}
