import { homedir } from 'node:os';
import { isAbsolute } from 'node:path';
import { Hono, type Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { compareRuns } from '../../analysis/compare/compare';
import { AIMS } from '../../model/tuning/comparison';
import { CHANGE_KINDS, DEFAULT_REPEAT, MOST_REPEATS, SIDE_EFFECTS } from '../../model/tuning/experiment';
import type { RunProfile } from '../../model/tuning/run-profile';
import { checkedConnection } from '../../sources/spark-rest/http/connection';
import type { Store } from '../../store/store';
import { wordsOfLine } from '../../tuning/submit-line';
import type { ThreadClient } from '../process/thread';
import type { AnalystClient } from '../runs/analyst';
import type { Access } from '../server/access';
import { checked, jsonBody, whole, type Env } from '../server/requests';
import type { SavedSources } from '../sources/saved-sources';
import type { ExperimentService } from './experiment-service';

export interface ExperimentRouteParts {
  access: Access;
  store: Store;
  saved: SavedSources;
  analyst: AnalystClient;
  experiments: ThreadClient<ExperimentService>;
}

const MOST_BODY_BYTES = 256 * 1024;

const aim = z.enum(AIMS).default('time');
const title = z.string().trim().min(1).max(300);
const note = z.string().max(10_000).optional();
const fullPath = z.string().refine(isAbsolute, 'expected a full path');
const runIds = z.array(whole(1)).min(1).max(MOST_REPEATS);
const compareQuery = z.object({ before: runIds, after: runIds, aim });
const launchSchema = z.strictObject({
  command: z.union([z.array(z.string()), z.string()]),
  folder: fullPath.default(homedir()),
  repeat: z.int().min(1).max(MOST_REPEATS).default(DEFAULT_REPEAT),
  timeoutMs: z.number().positive().optional(),
  logDir: fullPath.optional(),
  historyUrl: z.string().optional(),
});
const createBody = z.strictObject({ name: title, aim, launch: launchSchema.optional() });
const trialBody = z.strictObject({
  change: z
    .strictObject({
      kind: z.enum(CHANGE_KINDS),
      title,
      note,
      conf: z.record(z.string(), z.string()).optional(),
    })
    .optional(),
});
const editBody = z.strictObject({ note, decision: z.enum(['kept', 'reverted']).optional() });
const runBody = z.strictObject({ runId: z.int() });
const roundsBody = z.strictObject({
  rounds: z.int().min(0).max(100),
  repeatSideEffects: z.literal(true, `must be true. ${SIDE_EFFECTS}`),
});

export function experimentRoutes({
  access,
  store,
  saved,
  analyst,
  experiments,
}: ExperimentRouteParts): Hono<Env> {
  const numberIn = (context: Context<Env>, name: string): number =>
    checked(whole(0), context.req.param(name));
  const noRun = (id: number): HTTPException => new HTTPException(404, { message: `There is no run ${id}.` });

  function onlyOwner(context: Context<Env>): void {
    const refusal = access.owner(context.env.incoming);
    if (refusal) throw new HTTPException(refusal.status, { message: refusal.message });
  }

  /** A trial's settings can make a job run any code, so an experiment that has a command is its owner's alone to change. */
  async function changeable(context: Context<Env>): Promise<number> {
    const id = numberIn(context, 'id');
    if (await experiments.ask('launchOf', id)) onlyOwner(context);
    return id;
  }

  async function profilesOf(ids: number[]): Promise<RunProfile[]> {
    const profiles = [];
    for (const id of ids) {
      const profile = await analyst.ask('profile', id);
      if (!profile) throw noRun(id);
      profiles.push(profile);
    }
    return profiles;
  }

  const routes = new Hono<Env>();
  routes
    .get('/compare', async (context) => {
      const { req } = context;
      const query = checked(compareQuery, {
        before: req.queries('before'),
        after: req.queries('after'),
        aim: req.query('aim'),
      });
      return context.json(
        compareRuns(await profilesOf(query.before), await profilesOf(query.after), query.aim),
      );
    })
    .get('/experiments', async (context) => context.json(await experiments.ask('list')))
    .post('/experiments', async (context) => {
      const { name, aim, launch } = checked(createBody, await jsonBody(context, MOST_BODY_BYTES));
      if (launch) onlyOwner(context);
      const given = launch && {
        ...launch,
        command: typeof launch.command === 'string' ? wordsOfLine(launch.command) : launch.command,
        historyUrl:
          launch.historyUrl && checkedConnection({ url: launch.historyUrl }).url.replace(/\/+$/, ''),
      };
      return context.json({ id: await experiments.ask('create', name, aim, given ?? null) });
    })
    .use('/experiments/:id/*', async (context, next) => {
      const id = checked(whole(0), context.req.param('id'));
      if (!(await experiments.ask('has', id)))
        throw new HTTPException(404, { message: `There is no experiment ${id}.` });
      await next();
    })
    .get('/experiments/:id', async (context) =>
      context.json(await experiments.ask('view', numberIn(context, 'id'))),
    )
    .delete('/experiments/:id', async (context) => {
      const id = numberIn(context, 'id');
      onlyOwner(context);
      await experiments.ask('remove', id);
      return context.json({ id });
    })
    .get('/experiments/:id/report', async (context) =>
      context.html(await experiments.ask('report', numberIn(context, 'id'))),
    )
    .get('/experiments/:id/output', async (context) => {
      onlyOwner(context);
      return context.json({ text: await experiments.ask('output', numberIn(context, 'id')) });
    })
    .post('/experiments/:id/trials', async (context) => {
      const id = await changeable(context);
      const { change } = checked(trialBody, await jsonBody(context, MOST_BODY_BYTES));
      return context.json({ trial: await experiments.ask('addTrial', id, change) });
    })
    .get('/experiments/:id/trials/:trial/comparison', async (context) =>
      context.json(await experiments.ask('comparison', numberIn(context, 'id'), numberIn(context, 'trial'))),
    )
    .patch('/experiments/:id/trials/:trial', async (context) => {
      const [id, trial] = [await changeable(context), numberIn(context, 'trial')];
      await experiments.ask(
        'editTrial',
        id,
        trial,
        checked(editBody, await jsonBody(context, MOST_BODY_BYTES)),
      );
      return context.json({ trial });
    })
    .post('/experiments/:id/trials/:trial/runs', async (context) => {
      const id = await changeable(context);
      const { runId } = checked(runBody, await jsonBody(context));
      if (!store.runs.get(runId)) throw noRun(runId);
      await experiments.ask('addRun', id, numberIn(context, 'trial'), runId);
      return context.json({ runId });
    })
    .delete('/experiments/:id/runs/:run', async (context) => {
      const [id, run] = [await changeable(context), numberIn(context, 'run')];
      await experiments.ask('removeRun', id, run);
      return context.json({ run });
    })
    .post('/experiments/:id/rounds', async (context) => {
      onlyOwner(context);
      const id = numberIn(context, 'id');
      const { rounds } = checked(roundsBody, await jsonBody(context));
      const url = (await experiments.ask('launchOf', id))?.historyUrl;
      await experiments.ask(
        'launch',
        id,
        rounds,
        url === undefined ? undefined : saved.routeTo(url).connection,
      );
      return context.json({ id });
    })
    .delete('/experiments/:id/rounds', async (context) => {
      const id = await changeable(context);
      await experiments.ask('stop', id);
      return context.json({ id });
    });
  return routes;
}
