import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { InputError } from '../model/errors';
import { firstIssue } from '../model/schema-issue';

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
