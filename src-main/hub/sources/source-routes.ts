import { Hono, type Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { certificatesIn } from '../../../agents/certificates';
import { MIB } from '../../model/base/units';
import { checked, jsonBody, whole, type Env } from '../server/requests';
import type { NewSource } from './api-types';
import { authSchema } from './saved-sources';
import type { SourceWatch } from './source-watch';

/** Room for a system's whole bundle of certificates. */
export const MOST_SOURCE_BYTES = MIB;

export const sourceBody = z.strictObject({
  url: z.string().trim().min(1).max(4096),
  auth: authSchema.optional(),
  ca: z.string().optional(),
  proxy: z.string().trim().max(4096).optional(),
});
const applicationsQuery = z.object({ search: z.string().default(''), limit: whole(1, 100_000).default(200) });
const followBody = z.object({ appId: z.string().regex(/^\w[\w.-]*$/) });

export function connectionOf({ ca, ...rest }: NewSource): NewSource {
  return { ...rest, ca: ca?.trim() ? certificatesIn(Buffer.from(ca), 'The CA') : undefined };
}

export function sourceRoutes(sources: SourceWatch): Hono<Env> {
  const sourceId = (context: Context<Env>): number => {
    const given = context.req.param('id') ?? '';
    if (/^\d{1,15}$/.test(given) && sources.has(Number(given))) return Number(given);
    throw new HTTPException(404, { message: `There is no source ${given}.` });
  };
  const routes = new Hono<Env>();
  routes
    .get('/sources', (context) => context.json(sources.list()))
    .post('/sources', async (context) => {
      const given = checked(sourceBody, await jsonBody(context, MOST_SOURCE_BYTES));
      return context.json(await sources.add(connectionOf(given)));
    })
    .delete('/sources/:id', (context) => {
      const id = sourceId(context);
      sources.remove(id);
      return context.json({ id });
    })
    .get('/sources/:id/applications', async (context) => {
      const { search, limit } = checked(applicationsQuery, context.req.query());
      return context.json(await sources.applications(sourceId(context), search, limit));
    })
    .post('/sources/:id/runs', async (context) => {
      const { appId } = checked(followBody, await jsonBody(context));
      return context.json({ runId: await sources.follow(sourceId(context), appId) });
    });
  return routes;
}
