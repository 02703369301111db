import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { InputError, messageOf } from '../model/base/errors';
import { experimentRoutes, type ExperimentRouteParts } from './experiments/experiment-routes';
import { importRoutes, type ImportRouteParts } from './imports/import-routes';
import { METRICS_TYPE, renderMetrics, type HubHealth } from './metrics';
import { listNodes, nodeRoutes, type NodeRouteParts } from './nodes/node-routes';
import { preferenceRoutes, type PreferenceRouteParts } from './preferences/preference-routes';
import { prometheusRoutes } from './prometheus/prometheus-routes';
import type { AnalystClient } from './runs/analyst';
import { planRoutes } from './runs/plan-routes';
import { listRuns, runRoutes, type RunRouteParts } from './runs/run-routes';
import { screenRoutes } from './screens/screen-routes';
import { API_ROOT, type ApiError, type HubView } from './server/api-types';
import { SECURITY_HEADERS, type Dashboard } from './server/dashboard';
import type { Limits } from './server/limits';
import type { Env } from './server/requests';
import { sourceRoutes } from './sources/source-routes';
import type { SourceWatch } from './sources/source-watch';

export interface ApiParts
  extends ImportRouteParts, ExperimentRouteParts, NodeRouteParts, RunRouteParts, PreferenceRouteParts {
  analyst: AnalystClient;
  limits: Limits;
  sources: SourceWatch;
  health: () => HubHealth;
  dashboard: Dashboard;
  describeHub: () => Omit<HubView, 'mayLaunch'>;
  onProblem: (message: string) => void;
}

const METRICS_PATH = '/metrics';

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
    .route(API_ROOT, screenRoutes(parts))
    .route(API_ROOT, preferenceRoutes(parts))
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
