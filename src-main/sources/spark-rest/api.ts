import type { z } from 'zod';
import { firstIssue } from '../../model/base/schema-issue';
import type { Connection } from './http/connection';
import { createHttpClient, type HttpClient, type Page } from './http/http';
import { pageError } from './http/page-errors';
import { proxyFor } from './http/proxy';
import { requestError } from './http/request-errors';
import { SparkError } from './http/spark-error';
import { RequestFailure } from './http/transport';

const TIMEOUT_MS = 20_000;
/** A secured YARN shows this in place of another user's application, until it is told to go ahead. */
const YARN_WARNING = 'WARNING: The following page may not be safe!';

export interface SparkApi {
  root: string;
  connection: Connection;
  /** `path` follows /api/v1. Undefined is a 404: there is no such thing. */
  get<Body>(path: string, schema: z.ZodType<Body>): Promise<Body | undefined>;
  /** As `get`, for a path that follows the root. */
  json<Body>(path: string, schema: z.ZodType<Body>): Promise<Body | undefined>;
  /** Whatever a path that follows the root answers. */
  page(path: string, accept?: string): Promise<Page>;
  /** As `page`, with a body to stream. */
  open: HttpClient['open'];
  /** Whether, by every sign so far, there is no gateway or proxy between this machine and the server. */
  isDirect(): boolean;
  /** The server's time at its last answer, cut to the second; NaN if it gave none. */
  serverSecondMs(): number;
  close(): void;
}

export interface ApiOptions {
  /** For each request. */
  timeoutMs?: number;
  /** Closes the API. */
  signal?: AbortSignal;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Spark itself listens at the root of a port of its own, and asks for no credentials. */
function looksDirect(connection: Connection): boolean {
  const url = new URL(connection.url);
  const isPlain = url.pathname === '/' && url.port !== '';
  return isPlain && !connection.behindGateway && !connection.auth && !proxyFor(connection, url);
}

function showsGateway({ redirected, status, headers }: Page): boolean {
  const server = String(headers.server ?? 'Jetty');
  return redirected || status === 502 || status === 504 || 'via' in headers || !server.startsWith('Jetty');
}

/** `connection.url` is the server's root, without a trailing slash. */
export function openSparkApi(
  connection: Connection,
  { timeoutMs = TIMEOUT_MS, signal }: ApiOptions = {},
): SparkApi {
  const { url: root } = connection;
  let direct = looksDirect(connection);
  const client = createHttpClient(connection, timeoutMs);
  let serverSecondMs = NaN;
  let approving = false;

  function explain(error: unknown): never {
    throw error instanceof RequestFailure ? requestError(connection, error, direct) : error;
  }

  async function page(path: string, accept?: string): Promise<Page> {
    // The cookie that YARN sets on approval is for a path that a gateway's prefix hides, so each request says it.
    const approval = approving ? `${path.includes('?') ? '&' : '?'}proxyapproved=true` : '';
    const answer = await client.get(root + path + approval, accept).catch(explain);
    if (approving || !/^\s*</.test(answer.body) || !answer.body.slice(0, 2000).includes(YARN_WARNING))
      return answer;
    approving = true;
    return page(path, accept);
  }

  async function json<Body>(path: string, schema: z.ZodType<Body>): Promise<Body | undefined> {
    const answer = await page(path);
    serverSecondMs = Date.parse(answer.headers.date ?? '');
    direct &&= !showsGateway(answer);
    if (answer.status === 404) return undefined;
    const body = answer.status === 200 ? parseJson(answer.body) : undefined;
    if (body === undefined) throw pageError(connection, answer);
    const parsed = schema.safeParse(body);
    if (parsed.success) return parsed.data;
    throw new SparkError(
      'unexpected',
      `${root} is not a Spark UI that Stokehold can read: ${path} has another shape (${firstIssue(parsed.error)}).`,
    );
  }

  function close(): void {
    signal?.removeEventListener('abort', close);
    client.close();
  }

  if (signal?.aborted) close();
  else signal?.addEventListener('abort', close);
  return {
    root,
    connection,
    get: (path, schema) => json(`/api/v1${path}`, schema),
    json,
    page,
    open: (path, stop) => client.open(root + path, stop).catch(explain),
    isDirect: () => direct,
    serverSecondMs: () => serverSecondMs,
    close,
  };
}

export async function withSparkApi<Result>(
  connection: Connection,
  use: (api: SparkApi) => Promise<Result>,
  options?: ApiOptions,
): Promise<Result> {
  const api = openSparkApi(connection, options);
  try {
    return await use(api);
  } finally {
    api.close();
  }
}
