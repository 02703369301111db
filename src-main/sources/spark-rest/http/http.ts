import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { MIB } from '../../../model/base/units';
import { parseUrl, type Connection } from './connection';
import { createCredentials } from './credentials';
import { createTransport, RequestFailure } from './transport';

const MAX_BODY_MIB = 256;
const MAX_REDIRECTS = 10;
/** Where YARN's proxy sends requests for an application that is not running. They are pages, not an API. */
const NOT_RUNNING = /\/(?:history|cluster\/app|applicationhistory\/app)\/application_\d+_\d+(?:\/|$)/;
/** Spark's UI kills a job or a stage on a GET. */
const ACTS = /\/kill\/?$/;

export interface Answer<Body> {
  status: number;
  headers: IncomingHttpHeaders;
  body: Body;
  /** Where the answer came from, after any redirects. */
  url: URL;
  redirected: boolean;
  /** A redirect led away from the connection's origin, and its credentials stayed behind. */
  leftOrigin: boolean;
  /** YARN's proxy says that the application is not running, and points to this page. */
  notRunningUrl?: URL;
}

export type Page = Answer<string>;

export interface HttpClient {
  get(url: string, accept?: string): Promise<Page>;
  /** For a body of any size, which is the caller's to read or destroy. `signal` is its only time limit. */
  open(url: string, signal: AbortSignal): Promise<Answer<IncomingMessage>>;
  /** Ends what `get` has under way, and refuses any more. */
  close(): void;
}

async function readBody(response: IncomingMessage): Promise<string> {
  const gzipped = response.headers['content-encoding'] === 'gzip';
  const source: Readable = gzipped ? pipeline(response, createGunzip(), () => undefined) : response;
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of source as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > MAX_BODY_MIB * MIB) throw new Error(`its answer is over ${MAX_BODY_MIB} MiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

function redirectTarget(url: URL, { statusCode = 0, headers }: IncomingMessage): URL | undefined {
  const next =
    statusCode >= 300 && statusCode < 400 && headers.location ? parseUrl(headers.location, url) : undefined;
  if (!next || !/^https?:$/.test(next.protocol) || ACTS.test(next.pathname)) return undefined;
  next.username = next.password = '';
  return next;
}

/** `timeoutMs` bounds each `get` from start to finish. A request without an answer throws a RequestFailure. */
export function createHttpClient(
  connection: Connection,
  timeoutMs: number,
  ownHeaders: IncomingHttpHeaders = {},
): HttpClient {
  const { origin } = new URL(connection.url);
  const transport = createTransport(connection);
  const credentials = createCredentials(connection.auth);
  const underWay = new Set<AbortController>();
  let closed = false;

  async function follow(
    address: string,
    wanted: IncomingHttpHeaders,
    signal: AbortSignal,
  ): Promise<Answer<IncomingMessage>> {
    let url = new URL(address);
    let leftOrigin = false;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      if (closed) throw new RequestFailure('the connection was closed', url);
      // Once away, never again: another origin must not choose what is asked for with these credentials.
      leftOrigin ||= url.origin !== origin;
      const body = await transport.send(
        url,
        { ...wanted, ...(!leftOrigin && ownHeaders), ...credentials.headersFor(url, !leftOrigin) },
        signal,
      );
      const { statusCode: status = 0, headers } = body;
      credentials.keep(url, headers['set-cookie'] ?? []);
      const answer = { status, headers, body, url, redirected: redirects > 0, leftOrigin };
      const next = redirectTarget(url, body);
      if (!next) return answer;
      if (NOT_RUNNING.test(next.pathname) && !NOT_RUNNING.test(url.pathname))
        return { ...answer, notRunningUrl: next };
      body.on('error', () => undefined).resume();
      url = next;
    }
    throw new RequestFailure(`it redirected more than ${MAX_REDIRECTS} times`, new URL(address));
  }

  return {
    async get(address, accept = 'application/json') {
      const request = new AbortController();
      const timer = setTimeout(() => {
        request.abort(new Error(`it did not answer within ${timeoutMs / 1000} s`));
      }, timeoutMs);
      underWay.add(request);
      try {
        const answer = await follow(address, { accept, 'accept-encoding': 'gzip' }, request.signal);
        const body = await readBody(answer.body).catch((error: unknown) => {
          throw new RequestFailure(request.signal.reason ?? error, answer.url);
        });
        return { ...answer, body };
      } finally {
        clearTimeout(timer);
        underWay.delete(request);
      }
    },
    open: (address, signal) => follow(address, { accept: '*/*' }, signal),
    close() {
      closed = true;
      for (const request of underWay) request.abort(new Error('the connection was closed'));
      transport.close();
    },
  };
}
