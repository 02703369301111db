import { expect, test } from 'vitest';
import { withSparkApi } from './api';
import { findApp } from './driver/driver-reader';
import type { Auth, Connection } from './http/connection';
import { answer, driverRoutes, redirect, serve, type Routes } from './server.fixture';

const LIST = '/api/v1/applications';
const APP = 'application_1_0002';
const bearer: Auth = { kind: 'bearer', token: 'hunter2' };
const find = (connection: Connection) => withSparkApi(connection, findApp, { timeoutMs: 500 });
const sent = ({ requests }) => requests.map(({ headers }) => headers.authorization ?? headers.cookie);

test.each<Auth>([bearer, { kind: 'cookie', cookie: 'a=hunter2' }])(
  'a $kind does not follow a redirect away, nor come back',
  async (auth) => {
    const routes: Routes = driverRoutes('a', '/back');
    const home = await serve(routes);
    const away = await serve(redirect(`${home.url}/back${LIST}`));
    routes[LIST] = redirect(away.url.replace('//', '//me:pw@'));
    await find({ url: home.url, auth });
    expect([sent(home), sent(away)]).toEqual([[expect.stringContaining('hunter2'), undefined], [undefined]]);
  },
);

test("a gateway's cookie replaces the user's of that name, and stays on its port", async () => {
  const away = await serve(driverRoutes('a'));
  const home = await serve({
    [LIST]: answer(302, '', { location: '/next', 'set-cookie': 'sid=new; Path=/' }),
    '/next': redirect(away.url + LIST),
  });
  await find({ url: home.url, auth: { kind: 'cookie', cookie: 'sid=old; lb=1' } });
  expect([sent(home), sent(away)]).toEqual([['sid=old; lb=1', 'lb=1; sid=new'], [undefined]]);
});

test("a secured YARN's warning is approved, once", async () => {
  const [app] = driverRoutes(APP)[LIST] as object[];
  const { url, requests } = await serve(({ url }, response) =>
    response.end(
      url!.endsWith('&proxyapproved=true')
        ? JSON.stringify([app])
        : '<html><h1>WARNING: The following page may not be safe!</h1>',
    ),
  );
  await withSparkApi({ url }, async (api) => [await findApp(api), await findApp(api)]);
  expect(requests).toHaveLength(3);
});

test.each([
  ['denied', 'It wants Kerberos', answer(401, '', { 'www-authenticate': 'Negotiate' })],
  ['denied', 'a sign-in page', answer(200, '<title>Sign in to your account</title>')],
  [
    'denied',
    '/knoxsso/websso. It did not accept the bearer token',
    redirect('/knoxsso/websso;jsessionid=hunter2?t=hunter2'),
  ],
  ['forbidden', 'that this user may view it', answer(403)],
  ['unexpected', 'titled "Bad token *********(redacted)', answer(400, '<title>Bad token hunter2</title>')],
  ['unexpected', 'HTTP 302', redirect('/jobs/job/kill/?id=1')],
  ['unexpected', 'HTTP 302', redirect('file:///etc/hosts')],
  ['gone', `/history/${APP}/2.`, redirect(`/history/${APP}/2${LIST}`)],
  ['gone', 'YARN says that the application', redirect(`/cluster/app/${APP}`)],
])('%s: %s', async (trouble, cause, listener) => {
  const { url } = await serve((request, response) =>
    (request.url!.startsWith(LIST) ? listener : answer(200))(request, response),
  );
  const error = await find({ url, auth: bearer }).catch((caught) => caught);
  expect(error).toMatchObject({ trouble, message: expect.stringContaining(cause) });
  expect(error.message).not.toContain('hunter2');
});

test.each([
  ['gone', {}, {}],
  ['gone', { server: 'Jetty(9.4)' }, {}],
  ['unreachable', { server: 'nginx' }, {}],
  ['unreachable', { via: '1.1 edge' }, {}],
  ['unreachable', {}, { auth: bearer }],
  ['unreachable', {}, { behindGateway: true }],
])('a closed port is %s after the headers %j, given %j', async (trouble, headers, more) => {
  const server = await serve(answer(200, JSON.stringify(driverRoutes('a')[LIST]), headers));
  const asking = withSparkApi({ url: server.url, ...more }, async (api) => {
    await findApp(api);
    server.close();
    await findApp(api);
  });
  await expect(asking).rejects.toMatchObject({
    trouble,
    message: expect.stringContaining('Nothing is listening'),
  });
});

test('a proxy that never answers is named', async () => {
  const proxy = await serve(() => undefined);
  const target = await serve({});
  await expect(find({ url: target.url, proxy: proxy.url })).rejects.toThrow(
    /proxy .* did not answer within 0.5 s/,
  );
});
