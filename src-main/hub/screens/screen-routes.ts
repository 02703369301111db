import { Hono, type Context } from 'hono';
import { z } from 'zod';
import type { Store } from '../../store/store';
import type { ThreadClient } from '../process/thread';
import { checked, found, runIdOf, time, whole, windowQuery, type Env } from '../server/requests';
import type { ScreenAnswers, StageName } from './screen-answers';

const names = z.array(z.string()).max(32);
const timelineQuery = windowQuery.extend({ hosts: names });
const laneQuery = windowQuery.extend({ executors: names });
const stretchQuery = z
  .object({ fromMs: time, toMs: time })
  .refine(({ fromMs, toMs }) => fromMs < toMs, 'fromMs must be before toMs');
const stageName = z.object({ stageId: whole(0), attempt: whole(0).optional() });

const TABLES = {
  'stage-table': 'stageRows',
  executors: 'executorRows',
  hosts: 'hostRows',
  storage: 'storage',
} as const;

/** A run's parts, shaped for the screens that show them. */
export function screenRoutes({
  store,
  analyst,
}: {
  store: Store;
  analyst: ThreadClient<ScreenAnswers>;
}): Hono<Env> {
  const runId = (context: Context<Env>): number => runIdOf(context, store.runs);
  const stageOf = (context: Context<Env>): StageName =>
    checked(stageName, { stageId: context.req.param('stageId'), attempt: context.req.query('attempt') });
  const noStage = (context: Context<Env>): string => {
    const { stageId, attempt } = stageOf(context);
    return `This run has no ${attempt ? `attempt ${attempt} of ` : ''}stage ${stageId} on record.`;
  };

  const routes = new Hono<Env>();
  for (const [path, table] of Object.entries(TABLES))
    routes.get(`/runs/:id/${path}`, async (context) =>
      context.json(await analyst.ask(table, runId(context))),
    );
  routes
    .get('/runs/:id/settings', (context) => context.json(store.runs.settings(runId(context))))
    .get('/runs/:id/timeline', async (context) => {
      const query = checked(timelineQuery, {
        ...context.req.query(),
        hosts: context.req.queries('host') ?? [],
      });
      return context.json(await analyst.ask('timeline', runId(context), query));
    })
    .get('/runs/:id/stretch', async (context) =>
      context.json(await analyst.ask('stretch', runId(context), checked(stretchQuery, context.req.query()))),
    )
    .get('/runs/:id/stages/:stageId', async (context) =>
      context.json(found(await analyst.ask('stage', runId(context), stageOf(context)), noStage(context))),
    )
    .get('/runs/:id/stages/:stageId/lanes', async (context) => {
      const query = checked(laneQuery, {
        ...context.req.query(),
        executors: context.req.queries('executor') ?? [],
      });
      return context.json(
        found(await analyst.ask('lanes', runId(context), stageOf(context), query), noStage(context)),
      );
    })
    .get('/runs/:id/sql/:sqlId', async (context) => {
      const sqlId = checked(whole(0), context.req.param('sqlId'));
      return context.json(
        found(await analyst.ask('query', runId(context), sqlId), `This run has no query ${sqlId}.`),
      );
    })
    .get('/runs/:id/hosts/:host', async (context) => {
      const host = context.req.param('host');
      const tracks = await analyst.ask(
        'runNode',
        runId(context),
        host,
        checked(windowQuery, context.req.query()),
      );
      return context.json(found(tracks, `This run has no node data for "${host}".`));
    });
  return routes;
}
