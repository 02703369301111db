import { basename, isAbsolute } from 'node:path';
import { Hono, type Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { InputError } from '../../model/base/errors';
import { formatList, MIB } from '../../model/base/units';
import { attemptName } from '../../model/run/run';
import { localPathOf } from '../../sources/event-log/files/given-path';
import type { Store } from '../../store/store';
import { isFromThisMachine } from '../server/access';
import { checked, jsonBody, type Env } from '../server/requests';
import type { SavedSources } from '../sources/saved-sources';
import type { ImportView } from './api-types';
import type { Imports } from './import-client';
import { findSample, listSamples } from './samples';
import type { Uploads } from './uploads';

/** Room for the paths of some thousands of files that were selected together. */
const MOST_BODY_BYTES = MIB;

const uploadId = z.string().regex(/^[\w-]{8,64}$/);
const uploadQuery = z.object({ id: uploadId, name: z.string().min(1).max(4096) });
const pathsBody = z.object({ paths: z.array(z.string().min(1)).min(1) });
const uploadBody = z.object({ uploadId });
const sampleBody = z.object({ sample: z.string() });
const historyBody = z.object({
  sourceId: z.int(),
  appId: z.string().min(1),
  attemptId: z.string().min(1).optional(),
});

export interface ImportRouteParts {
  store: Store;
  imports: Imports;
  uploads: Uploads;
  saved: SavedSources;
  samplesFolder: string;
}

/** Starts to read files of the hub's own machine. Returns the import's id. */
export function importPaths(imports: Imports, texts: string[]): number {
  const given = texts.map((text) => {
    const path = localPathOf(text);
    if (path === undefined || !isAbsolute(path))
      throw new InputError(`${text} is not the full path of a file or folder.`);
    return { path };
  });
  return imports.start(formatList(given.map(({ path }) => basename(path))), { given });
}

export function importRoutes({ imports, uploads, saved, samplesFolder, store }: ImportRouteParts): Hono<Env> {
  function viewOf(context: Context<Env>): ImportView {
    const given = context.req.param('id') ?? '';
    const view = imports.list().find(({ id }) => String(id) === given);
    if (view) return view;
    throw new HTTPException(404, {
      message: `There is no import ${given}. Those from before the hub's last start are not kept.`,
    });
  }

  /** The lab's applications all have one name, so the run gets the sample's. */
  function openSample(file: string): number {
    const { path, title } = findSample(samplesFolder, file);
    return imports.start(basename(path), { given: [{ path }] }, ({ runIds }) => {
      for (const id of runIds) if (store.runs.get(id)?.title === undefined) store.runs.rename(id, title);
    });
  }

  function start(context: Context<Env>, body: unknown): number {
    const has = (field: string): boolean => typeof body === 'object' && body !== null && field in body;
    if (has('uploadId')) {
      const { given, remove } = uploads.take(checked(uploadBody, body).uploadId);
      const names = new Set(given.map(({ name = '' }) => name.split('/', 1)[0] ?? ''));
      return imports.start(formatList([...names]), { given }, remove);
    }
    if (has('sample')) return openSample(checked(sampleBody, body).sample);
    if (has('sourceId')) {
      const { sourceId, appId, attemptId } = checked(historyBody, body);
      const source = saved.get(sourceId);
      if (source?.kind !== 'history')
        throw new InputError(`Source ${sourceId} is not a saved History Server.`);
      return imports.start(attemptName({ id: appId, attemptId }), {
        history: { connection: source.connection, appId, attemptId },
      });
    }
    const { paths } = checked(pathsBody, body);
    if (!isFromThisMachine(context.env.incoming)) {
      throw new HTTPException(403, {
        message:
          "Only a viewer on the hub's own machine may open its files by path. Choose or drop the file instead.",
      });
    }
    return importPaths(imports, paths);
  }

  const routes = new Hono<Env>();
  routes
    .get('/samples', (context) => context.json(listSamples(samplesFolder)))
    .get('/imports', (context) => context.json(imports.list()))
    .post('/imports', async (context) =>
      context.json({ importId: start(context, await jsonBody(context, MOST_BODY_BYTES)) }),
    )
    .get('/imports/:id', (context) => context.json(viewOf(context)))
    .delete('/imports/:id', (context) => {
      const { id } = viewOf(context);
      imports.cancel(id);
      return context.json({ id });
    })
    .put('/uploads/:id', async (context) => {
      const { id, name } = checked(uploadQuery, {
        id: context.req.param('id'),
        name: context.req.query('name'),
      });
      await uploads.add(id, name, context.env.incoming);
      return context.json({ id });
    })
    .delete('/uploads/:id', (context) => {
      const id = context.req.param('id');
      uploads.discard(id);
      return context.json({ id });
    });
  return routes;
}
