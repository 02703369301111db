import { Readable } from 'node:stream';
import { Hono, type Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { describeWhatIf, MOST_EXECUTORS, MOST_LINK_FACTOR } from '../../model/diagnosis/what-if';
import { recordingFileName } from '../../model/run/run';
import type { Store } from '../../store/store';
import { exportRun } from '../observing/recording-export';
import type { PrometheusWatch } from '../prometheus/prometheus-watch';
import { checked, jsonBody, runIdOf, whole, type Env } from '../server/requests';
import type { AnalystClient } from './analyst';
import { MOST_TITLE_LENGTH, type RunSummary } from './api-types';
import type { LiveDiagnosis } from './live-diagnosis';

export interface RunRouteParts {
  store: Store;
  analyst: AnalystClient;
  diagnosis: LiveDiagnosis;
  prometheus: PrometheusWatch;
  /** A run was renamed, pinned or deleted. */
  onShelved: (runId: number) => void;
}

const shelfBody = z.strictObject({
  title: z.string().trim().max(MOST_TITLE_LENGTH).nullable().optional(),
  pinned: z.boolean().optional(),
});
const stagesQuery = z.object({ offset: whole(0).default(0), limit: whole(1, 5000).default(5000) });
const tasksQuery = z.object({ afterTaskId: whole(-1).default(-1), limit: whole(1, 5000).default(1000) });
const whatIfQuery = z
  .strictObject({
    executors: whole(1, MOST_EXECUTORS).optional(),
    linkFactor: z.coerce.number().min(1).max(MOST_LINK_FACTOR).optional(),
    noSkew: z.stringbool().optional(),
  })
  .refine((question) => describeWhatIf(question) !== '', 'give executors, linkFactor or noSkew');

export function listRuns({ store, diagnosis }: RunRouteParts): RunSummary[] {
  return store.runs.list().map(({ header, ...record }) => ({
    ...record,
    ...header,
    liveFindings: diagnosis.liveFindings(record.id),
  }));
}

export function runRoutes(parts: RunRouteParts): Hono<Env> {
  const { store, analyst, diagnosis, prometheus, onShelved } = parts;
  const runId = (context: Context<Env>): number => runIdOf(context, store.runs);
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
    .patch('/runs/:id', async (context) => {
      const { title, pinned } = checked(shelfBody, await jsonBody(context));
      const id = runId(context);
      if (title !== undefined) store.runs.rename(id, title || undefined);
      if (pinned !== undefined) store.runs.pin(id, pinned);
      onShelved(id);
      return context.json({ id });
    })
    .delete('/runs/:id', (context) => {
      const id = runId(context);
      const { header, pinned } = store.runs.get(id) ?? {};
      const obstacle = pinned
        ? 'is pinned. Unpin it first'
        : header?.state !== 'ended' &&
          'is still being read, and would come back. Wait for its end, or remove its source';
      if (obstacle) throw new HTTPException(409, { message: `Run ${id} ${obstacle}.` });
      store.runs.remove(id);
      onShelved(id);
      return context.json({ id });
    })
    .get('/runs/:id/report', async (context) => context.json(await analyst.ask('report', runId(context))))
    .get('/runs/:id/contents', async (context) => context.json(await analyst.ask('contents', runId(context))))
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
