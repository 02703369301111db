import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

// Real servers are in e2e/specs/sources/gateways.spec.ts. These are made up, for what those cannot show on cue.

/** By path, without the query: a listener, or a value to send as JSON. Any other path is a 404. */
export type Routes = Record<string, RequestListener | object>;

export async function serve(routes: Routes | RequestListener) {
  const requests: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    requests.push(request);
    const route = typeof routes === 'function' ? routes : routes[request.url!.split('?')[0]];
    if (typeof route === 'function') route(request, response);
    else response.writeHead(route ? 200 : 404).end(JSON.stringify(route));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests, close };
}

export const answer =
  (status: number, body = '', headers = {}): RequestListener =>
  (_request, response) =>
    response.writeHead(status, headers).end(body);

export const redirect = (location: string) => answer(302, '', { location });

export function application(id: string, ...attempts: object[]) {
  const startTime = '2024-05-01T12:00:00.000GMT';
  return {
    id,
    name: 'n',
    attempts: attempts.map((attempt) => ({ startTime, completed: false, ...attempt })),
  };
}

/** A driver that has run nothing, under `prefix`. */
export function driverRoutes(id: string, prefix = ''): Routes {
  const app = application(id, { duration: 1000 });
  const root = `${prefix}/api/v1/applications`;
  const lists = ['executors', 'allexecutors', 'storage/rdd', 'jobs', 'stages'];
  return {
    [root]: [app],
    [`${root}/${id}`]: app,
    ...Object.fromEntries(lists.map((list) => [`${root}/${id}/${list}`, []])),
  };
}

export function masterRoutes(links: Record<string, string>, status = 'ALIVE'): Routes {
  return {
    '/json/': (_request, response) => {
      const activeapps = Object.keys(links).map((id, starttime) => ({
        id,
        name: id,
        state: 'RUNNING',
        starttime,
        duration: 1,
      }));
      response.end(JSON.stringify({ url: 'spark://m:7077', status, activeapps, completedapps: [] }));
    },
    '/app/': ({ url }, response) =>
      response.end(`<a href="${links[url!.split('=')[1]]}">Application Detail UI</a>`),
  };
}
