import type { z } from 'zod';
import { codeOf, InputError, messageOf, printable } from '../../model/errors';
import { firstIssue } from '../../model/schema-issue';
import { createHttpClient, type Page } from './http';

/** `starting` will answer soon, `gone` has exited, and `unavailable` may be anything else. */
export type Trouble = 'starting' | 'gone' | 'unavailable';

export class SparkError extends InputError {
  constructor(
    readonly trouble: Trouble,
    message: string,
  ) {
    super(message);
  }
}

export interface SparkApi {
  root: string;
  /** `path` follows /api/v1. Undefined is Spark's own 404: it has no such thing. */
  get<Body>(path: string, schema: z.ZodType<Body>): Promise<Body | undefined>;
  /** The server's time at its last answer, cut to the second; NaN if it gave none. */
  serverSecondMs(): number;
  close(): void;
}

function connectionError(root: string, error: unknown): SparkError {
  const code = codeOf(error) ?? '';
  if (code === 'ECONNREFUSED') {
    return new SparkError(
      'gone',
      `Nothing is listening at ${root}. A driver's UI is open only while its application runs, on port 4040 or the next free one.`,
    );
  }
  const cause = /^(ENOTFOUND|EAI_AGAIN)$/.test(code)
    ? 'its host name is not known'
    : code === 'EPROTO'
      ? 'it does not speak TLS, so try http://'
      : code.startsWith('HPE_')
        ? 'it does not speak HTTP'
        : code === 'ECONNRESET'
          ? 'it closed the connection without answering'
          : messageOf(error);
  return new SparkError('unavailable', `${root} cannot be read: ${cause}.`);
}

function pageError(root: string, { status, body }: Page): SparkError {
  if (body.slice(0, 500).includes('Spark is starting up')) {
    return new SparkError('starting', `Spark at ${root} is still starting up. Try again in a moment.`);
  }
  if (status === 401 || status === 403) {
    return new SparkError(
      'unavailable',
      `${root} refused access (HTTP ${status}). Stokehold needs a Spark UI that opens without signing in.`,
    );
  }
  if (status >= 500)
    return new SparkError('unavailable', `${root} answered with an error (HTTP ${status}). Try again later.`);
  const title = /<title[^>]{0,100}>([^<]{1,120})</i.exec(body)?.[1]?.trim();
  if (title && /^Spark (Master|Worker) at/.test(title)) {
    return new SparkError(
      'unavailable',
      `${root} is a standalone ${title.includes('Master') ? 'master' : 'worker'}'s page, not a driver's UI. Give the application's own address, usually http://HOST:4040.`,
    );
  }
  const what = title ? `a page titled "${printable(title)}"` : 'something that is not JSON';
  return new SparkError(
    'unavailable',
    `${root} is not a Spark UI: its API address gave ${what} (HTTP ${status}). A driver's UI is usually on port 4040.`,
  );
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function openSparkApi(root: string, timeoutMs = 20_000): SparkApi {
  const client = createHttpClient(timeoutMs);
  let serverSecondMs = NaN;
  return {
    root,
    async get(path, schema) {
      const page = await client.get(`${root}/api/v1${path}`).catch((error: unknown) => {
        throw connectionError(root, error);
      });
      serverSecondMs = Date.parse(page.date ?? '');
      if (page.status === 404) return undefined;
      const json = page.status === 200 ? parseJson(page.body) : undefined;
      if (json === undefined) throw pageError(root, page);
      const parsed = schema.safeParse(json);
      if (parsed.success) return parsed.data;
      throw new SparkError(
        'unavailable',
        `${root} is not a Spark UI that Stokehold can read: /api/v1${path} has another shape (${firstIssue(parsed.error)}).`,
      );
    },
    serverSecondMs: () => serverSecondMs,
    close: client.close.bind(client),
  };
}
