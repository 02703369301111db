import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { NO_RUN, requestFor } from '../../analysis/planner/from-run';
import { planWhole } from '../../analysis/planner/whole';
import { INPUT_NAMES, PLAN_INPUTS, readInputs, type InputName } from '../../model/planning/plan-inputs';
import type { Store } from '../../store/store';
import { checked, whole, type Env } from '../server/requests';
import type { AnalystClient } from './analyst';

const inputsQuery = z.partialRecord(z.enum(INPUT_NAMES), z.string().max(1000));
const runQuery = z.object({ run: whole(1).optional() });

const labelOf = (name: InputName): string => `“${PLAN_INPUTS[name].label}”`;

export function planRoutes({ store, analyst }: { store: Store; analyst: AnalystClient }): Hono<Env> {
  const routes = new Hono<Env>();
  routes.get('/plan', async (context) => {
    const { run: runText, ...texts } = context.req.query();
    const { run } = checked(runQuery, { run: runText });
    const given = readInputs(checked(inputsQuery, texts), labelOf);
    const facts = run === undefined ? NO_RUN : store.runs.get(run) && (await analyst.ask('planFacts', run));
    if (!facts) throw new HTTPException(404, { message: `There is no run ${runText ?? ''}.` });
    return context.json(planWhole(requestFor(given, facts, labelOf), facts.stages));
  });
  return routes;
}
