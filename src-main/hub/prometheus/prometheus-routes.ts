import { Hono } from 'hono';
import { z } from 'zod';
import { checked, jsonBody, type Env } from '../server/requests';
import { connectionOf, MOST_SOURCE_BYTES, sourceBody } from '../sources/source-routes';
import type { PrometheusWatch } from './prometheus-watch';

const text = z.string().max(2000).optional();
const body = sourceBody.extend({ selector: text, tenant: text, linkSpeed: text });

export function prometheusRoutes(prometheus: PrometheusWatch): Hono<Env> {
  const routes = new Hono<Env>();
  routes
    .get('/prometheus', (context) => context.json(prometheus.view()))
    .put('/prometheus', async (context) => {
      const { selector, tenant, linkSpeed, ...source } = checked(
        body,
        await jsonBody(context, MOST_SOURCE_BYTES),
      );
      await prometheus.use({ connection: connectionOf(source), selector, tenant, linkSpeed });
      return context.json(prometheus.view());
    })
    .delete('/prometheus', async (context) => {
      await prometheus.use(undefined);
      return context.json(null);
    });
  return routes;
}
