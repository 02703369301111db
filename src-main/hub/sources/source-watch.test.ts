import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import {
  answer,
  driverRoutes,
  masterRoutes,
  serve,
  type Routes,
} from '../../sources/spark-rest/server.fixture';
import { IN_MEMORY, openStore } from '../../store/store';
import { MOST_FOLLOWED } from './cluster-poller';
import { startRunWatch } from './run-watch';
import { openSavedSources } from './saved-sources';
import { startSourceWatch } from './source-watch';

const soon = { timeout: 15_000 };
const bearer = (token: string) => ({ kind: 'bearer', token }) as const;

function startWatching() {
  const folder = mkdtempSync(join(tmpdir(), 'stokehold-'));
  const { runs } = openStore(IN_MEMORY, 'write');
  const saved = openSavedSources(join(folder, 'sources.json'));
  const ended: number[] = [];
  const onChange = () => undefined;
  const watch = startRunWatch({
    runs,
    discoverPorts: [],
    routeTo: saved.routeTo,
    onChange,
    onEnded: (id) => ended.push(id),
    onProblem: expect.fail,
  });
  const sources = startSourceWatch({ saved, watch, runs, onChange });
  onTestFinished(async () => {
    sources.close();
    await watch.close();
    rmSync(folder, { recursive: true });
  });
  return {
    sources,
    saved,
    ended,
    states: () =>
      runs
        .list()
        .map(({ header }) => `${header.app.id} ${header.state}`)
        .sort(),
  };
}

test("a driver's address is watched for the next application, and each end is told once", async () => {
  const { sources, ended, states } = startWatching();
  const routes = driverRoutes('a');
  expect(await sources.add({ url: (await serve(routes)).url })).toEqual({
    sourceId: 1,
    kind: 'driver',
    runId: 1,
  });
  delete routes['/api/v1/applications/a'];
  Object.assign(routes, driverRoutes('b'));
  await expect.poll(states, soon).toEqual(['a ended', 'b live']);
  expect(ended).toEqual([1]);
  sources.remove(1);
  expect([states(), ended]).toEqual([
    ['a ended', 'b ended'],
    [1, 2],
  ]);
});

test('new credentials take over a run that the old ones have left stale', async () => {
  const { sources, saved, ended, states } = startWatching();
  const routes = driverRoutes('a');
  let valid = 'old';
  const { url } = await serve(({ url, headers }, response) => {
    const body = routes[url!.split('?')[0]];
    response
      .writeHead(headers.authorization !== `Bearer ${valid}` ? 401 : body ? 200 : 404)
      .end(JSON.stringify(body));
  });
  await sources.add({ url, auth: bearer('old') });
  valid = 'new';
  await expect
    .poll(sources.list, soon)
    .toMatchObject([{ state: 'stale', problem: expect.stringContaining('HTTP 401') }]);
  expect(await sources.add({ url, auth: bearer('new') })).toMatchObject({ sourceId: 1, runId: 1 });
  await expect.poll(states, soon).toEqual(['a live']);
  expect([saved.get(1)!.connection.auth, ended]).toEqual([bearer('new'), []]);
});

test('saved credentials are used for pages under their source, but not for its neighbours or through a new proxy', async () => {
  const { sources } = startWatching();
  const server = await serve({ '/shs/api/v1/applications': [], '/shs2/api/v1/applications': [] });
  const proxy = await serve(answer(502));
  await sources.add({ url: `${server.url}/shs`, auth: bearer('t') });
  await sources.add({ url: `${server.url}/shs/?page=2` });
  await sources.add({ url: `${server.url}/shs2` });
  await expect(sources.add({ url: `${server.url}/shs`, proxy: proxy.url })).rejects.toThrow('HTTP 502');
  expect(sources.list().map(({ auth }) => auth)).toEqual(['bearer', undefined]);
  expect(new Set(proxy.requests.map(({ headers }) => headers.authorization))).toEqual(new Set([undefined]));
});

test("a cluster's run behind a failing gateway ends when the cluster drops it, and one out of reach is named", async () => {
  const { sources, states } = startWatching();
  const routes: Routes = driverRoutes('a', '/ui');
  const links = { a: `${(await serve(routes)).url}/ui`, b: (await serve(answer(401))).url };
  await sources.add({ url: (await serve(masterRoutes(links))).url });
  await expect
    .poll(sources.list, soon)
    .toMatchObject([
      { runIds: [1], unfollowed: [{ appId: 'b', problem: expect.stringContaining('HTTP 401') }] },
    ]);
  routes['/ui/api/v1/applications/a'] = answer(502);
  await expect.poll(states, soon).toEqual(['a stale']);
  Reflect.deleteProperty(links, 'a');
  await expect.poll(states, soon).toEqual(['a ended']);
});

test('a busy cluster has its newest applications followed, and others when asked', async () => {
  const { sources } = startWatching();
  const ids = Array.from({ length: MOST_FOLLOWED + 1 }, (_, index) => `app-${index}`);
  const drivers = await serve(Object.assign({}, ...ids.map((id) => driverRoutes(id, `/${id}`))));
  await sources.add({
    url: (await serve(masterRoutes(Object.fromEntries(ids.map((id) => [id, `${drivers.url}/${id}`]))))).url,
  });
  await expect.poll(() => sources.list()[0].unfollowed, soon).toMatchObject([{ appId: 'app-0' }]);
  const runId = await sources.follow(1, 'app-0');
  expect(await sources.applications(1, 'APP-0', 10)).toMatchObject({
    applications: [{ runId }],
    total: ids.length,
  });
});
