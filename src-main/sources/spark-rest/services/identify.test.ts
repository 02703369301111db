import { expect, test } from 'vitest';
import { withSparkApi } from '../api';
import type { Auth } from '../http/connection';
import {
  answer,
  application,
  driverRoutes,
  masterRoutes,
  redirect,
  serve,
  type Routes,
} from '../server.fixture';
import { listApplications } from './applications';
import { locateDriver } from './drivers';
import { identifySource } from './identify';

const APP = 'application_1_0002';
const START_MS = Date.parse('2024-05-01T12:00:00Z');
const auth: Auth = { kind: 'bearer', token: 'hunter2' };
const info = { clusterInfo: { resourceManagerVersion: '2.7.3' } };

test.each<[string, string, Routes, string, string]>([
  [
    "Spark 2's driver, which gives no duration",
    '',
    { '/api/v1/applications': [application('a', { duration: 0, lastUpdatedEpoch: START_MS })] },
    'driver',
    '',
  ],
  [
    'a prefix that looks like a run',
    '/history/prod/',
    { '/history/prod/api/v1/applications': [] },
    'history',
    '/history/prod',
  ],
  [
    'a prefix that looks like a page',
    '/cluster/apps/jobs',
    driverRoutes('a', '/cluster/apps/jobs'),
    'driver',
    '/cluster/apps/jobs',
  ],
  [
    'an ingress that redirects only its front page',
    '',
    { '/': redirect('/shs/'), '/shs/': answer(200), '/shs/api/v1/applications': [] },
    'history',
    '/shs',
  ],
  [
    'a gateway that bars every other path',
    '/cluster',
    {
      '/cluster/api/v1/applications': answer(403),
      '/api/v1/applications': answer(403),
      '/ws/v1/cluster/info': info,
    },
    'yarn',
    '',
  ],
])('%s', async (_what, path, routes, kind, root) => {
  const { url } = await serve(routes);
  expect(await identifySource({ url: url + path })).toMatchObject({ kind, root: url + root });
});

test('a wrong password is tried once', async () => {
  const { url, requests } = await serve(answer(401));
  await expect(identifySource({ url: `${url}/history/a/jobs`, auth })).rejects.toThrow('HTTP 401');
  expect(requests).toHaveLength(1);
});

test("a finished application's History Server on another origin gets no credentials, and the error says so", async () => {
  const history = await serve(answer(401));
  const yarn = await serve(redirect(`${history.url}/history/${APP}/1/api/v1/applications`));
  await expect(identifySource({ url: `${yarn.url}/proxy/${APP}`, auth })).rejects.toThrow(
    /has finished.*are not sent on to another origin/,
  );
  expect(history.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test("Knox's ResourceManager is read without /ws, and its drivers through /yarn", async () => {
  const base = '/gateway/prod/resourcemanager/v1/cluster';
  const app = {
    id: APP,
    name: 'n',
    state: 'FINISHED',
    finalStatus: 'FAILED',
    startedTime: 1,
    trackingUrl: '',
  };
  const routes: Routes = {
    [`${base}/info`]: info,
    [`${base}/apps`]: { apps: null },
    [`${base}/apps/${APP}`]: { app },
    ...driverRoutes(APP, `/gateway/prod/yarn/proxy/${APP}`),
  };
  const { url } = await serve(routes);
  const source = await identifySource({ url: `${url}/gateway/prod/resourcemanager`, auth });
  expect(await listApplications(source)).toEqual([]);
  routes[`${base}/apps`] = { apps: { app: [app] } };
  expect(await listApplications(source)).toMatchObject([{ appId: APP, state: 'failed' }]);
  const found = await withSparkApi(source.connection, (api) => locateDriver('yarn', api, APP));
  expect(found.connection).toMatchObject({ url: `${url}/gateway/prod/yarn/proxy/${APP}`, auth });
});

test("YARN's web proxy on a host of its own is found by the tracking URL", async () => {
  const proxy = await serve(driverRoutes(APP, `/proxy/${APP}`));
  const { url } = await serve({
    [`/ws/v1/cluster/apps/${APP}`]: { app: { trackingUrl: `${proxy.url}/proxy/${APP}/` } },
  });
  const { connection } = await withSparkApi({ url, auth }, (api) => locateDriver('yarn', api, APP));
  expect(connection.url).toBe(`${proxy.url}/proxy/${APP}`);
  expect(proxy.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test("a master's link is not trusted", async () => {
  const [guarded, other] = [await serve(answer(401)), await serve(driverRoutes('z'))];
  const { url } = await serve(
    masterRoutes({ a: guarded.url, b: other.url, c: 'javascript:alert(1)', d: '' }),
  );
  const locate = (appId: string) => withSparkApi({ url, auth }, (api) => locateDriver('master', api, appId));
  await expect(locate('a')).rejects.toThrow(`The credentials for ${url} are not sent on to another origin`);
  expect(guarded.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  await expect(locate('b')).rejects.toThrow('serves another application, z');
  for (const appId of ['c', 'd']) await expect(locate(appId)).rejects.toThrow('names no UI');
});

test('a master on standby does not pass for one without applications', async () => {
  const { url } = await serve(masterRoutes({}, 'STANDBY'));
  await expect(listApplications(await identifySource({ url }))).rejects.toThrow('is on standby');
});
