import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { InputError } from '../../model/base/errors';
import { firstIssue } from '../../model/base/schema-issue';
import type { RunStore } from '../../store/run-store';

/** How every file of routes reads a request. */

const MOST_BODY_BYTES = 16 * 1024;

export interface Env {
  Bindings: HttpBindings;
}

export const whole = (least: number, most = Number.MAX_SAFE_INTEGER): z.ZodCoercedNumber =>
  z.coerce.number().int().min(least).max(most);

export const time = z.coerce
  .number()
  .min(0)
  .max(2 ** 48);

/** The stretch of time that a view shows, and about how many pixels it has for that. */
export const windowQuery = z.object({
  fromMs: time.optional(),
  toMs: time.optional(),
  points: whole(10, 4000).default(600),
});

export function found<Thing>(thing: Thing | undefined, message: string): Thing {
  if (thing === undefined) throw new HTTPException(404, { message });
  return thing;
}

export function runIdOf(context: Context<Env>, runs: RunStore): number {
  const given = context.req.param('id') ?? '';
  return found(/^\d{1,15}$/.test(given) ? runs.get(Number(given)) : undefined, `There is no run ${given}.`)
    .id;
}

export function checked<Value>(schema: z.ZodType<Value>, given: unknown): Value {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  throw new InputError(`The request is malformed (${firstIssue(parsed.error)}).`);
}

export async function jsonBody(context: Context<Env>, mostBytes = MOST_BODY_BYTES): Promise<unknown> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of context.env.incoming.iterator({
    destroyOnReturn: false,
  }) as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > mostBytes)
      throw new HTTPException(413, { message: `The request's body is over ${mostBytes} bytes.` });
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new InputError("The request's body is not JSON.");
  }
}
