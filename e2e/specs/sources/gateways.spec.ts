import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect, type AddressInfo } from 'node:net';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer, rootCertificates } from 'node:tls';
import { gunzipSync } from 'node:zlib';
import type { RunSummary } from '../../../src-main/hub/runs/api-types';
import type { ApplicationList, SourceView } from '../../../src-main/hub/sources/api-types';
import type { Report } from '../../../src-main/model/diagnosis/report';
import type { RunContents, RunUpdate } from '../../../src-main/model/run/run';
import {
  downloadEventLogs,
  LogsRefusedError,
} from '../../../src-main/sources/spark-rest/services/event-log-download';
import { readHistoryRun } from '../../../src-main/sources/spark-rest/services/history-reader';
import { identifySource } from '../../../src-main/sources/spark-rest/services/identify';
import { start } from '../../harness/base/child';
import { scratchFolder } from '../../harness/base/folders';
import {
  LOGIN,
  PROXY_LOGIN,
  startGateway,
  startProxies,
  type Gateway,
  type Proxies,
} from '../../harness/network/gateway';
import { CLI, runToEnd, serveHub, type RunningHub } from '../../harness/product/product';
import { startHistoryServer } from '../../harness/spark/history-server';
import { QUICK_JVM, sparkEnvironment, startSparkApp } from '../../harness/spark/spark-app';
import { PYTHON, SPARK_3 } from '../../harness/spark/spark-install';
import { startStandalone } from '../../harness/spark/standalone';
import { startYarn } from '../../harness/spark/yarn';
import { seriousFaults } from '../fixtures/screens.fixture';
import { collectErrors, expect, freePort, needs, provisions, test } from '../fixtures/test.fixture';

// JVMs are slow to start, so each of the two tests is many steps on one set of servers.
needs('spark', 'gateways');

const basic = { kind: 'basic', user: LOGIN.user, password: LOGIN.password } as const;
const SECRET = new RegExp(`hunter2|${Buffer.from(`${LOGIN.user}:hunter2`).toString('base64').slice(0, 12)}`);
const slowly = { timeout: 90_000, intervals: [250] };
const quickly = { intervals: [100] };

const add = async (hub: RunningHub, source: object) => (await hub.send('POST', '/sources', source)).json();
const runsOf = (hub: RunningHub) => hub.get<RunSummary[]>('/runs');
const statesOf = async (hub: RunningHub) => (await runsOf(hub)).map(({ state }) => state);
const taskEnds = async (hub: RunningHub, runId: number) =>
  (await hub.get<Report>(`/runs/${runId}/report`)).totals.taskEnds;

function fileWith(contents: string | Buffer) {
  const path = join(scratchFolder(), 'file');
  writeFileSync(path, contents);
  return path;
}

/** Everywhere that the hub puts anything, but for the one file that is meant to hold credentials. */
async function expectNoSecrets(hub: RunningHub) {
  const paths = [
    '/hub',
    '/sources',
    '/runs',
    ...(await runsOf(hub)).flatMap(({ id }) => [`/runs/${id}`, `/runs/${id}/contents`]),
  ];
  for (const path of paths) expect(JSON.stringify(await hub.get(path)), path).not.toMatch(SECRET);
  expect(hub.child.errors()).not.toMatch(SECRET);
  const holders = readdirSync(hub.dataDir).filter((name) =>
    SECRET.test(readFileSync(join(hub.dataDir, name), 'latin1')),
  );
  expect(holders).toEqual(['sources.json']);
  expect(statSync(join(hub.dataDir, 'sources.json')).mode & 0o777).toBe(0o600);
}

/** Tinyproxy does not speak TLS to its clients, so this does it in front, with the gateway's certificate. */
async function serveTlsBefore(place: string, folder: string) {
  const [cert, key] = ['pem', 'key'].map((kind) => readFileSync(join(folder, `gateway.${kind}`)));
  const server = createServer({ cert, key }, (socket) =>
    pipeline(socket, connect(Number(place.split(':')[1]), '127.0.0.1'), socket, () => undefined),
  );
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Lists the one application at each address with the command line, or fails for the cause given. */
async function tryEveryWay(gateway: Gateway, proxies: Proxies, appId: string) {
  const { url, tlsUrl, otherUrl, caFile } = gateway;
  const tlsProxy = await serveTlsBefore(proxies.http, dirname(caFile));
  const dead = `127.0.0.1:${await freePort()}`;
  const user = ['--user', LOGIN.user];
  const ca = ['--ca-file', caFile];
  const password = { STOKEHOLD_SOURCE_PASSWORD: LOGIN.password };
  const proxyPassword = { STOKEHOLD_PROXY_PASSWORD: PROXY_LOGIN.password };
  const via = (scheme: string, place: string) => ['--proxy', `${scheme}://${PROXY_LOGIN.user}@${place}`];
  const both = { ...password, ...proxyPassword, DEBUG: '*' };
  const wrongProxy = { STOKEHOLD_PROXY_PASSWORD: 'hunter2-wrong' };
  const der = fileWith(execFileSync('openssl', ['x509', '-in', caFile, '-outform', 'DER']));
  const utf16 = (text: string) => fileWith(Buffer.from(`\ufeff${text}\r\n`, 'utf16le'));
  const named = tlsUrl.replace('127.0.0.1', 'localhost');

  const cases: [args: string[], env: NodeJS.ProcessEnv, cause?: string][] = [
    [[`${url}/open/driver/stages/stage/?id=0`], { HTTP_PROXY: `http://${dead}` }],
    [[`${url}/basic/driver`, ...user, '--password-file', utf16(LOGIN.password)], {}],
    [[`${url.replace('//', `//${LOGIN.user}:${encodeURIComponent(LOGIN.password)}@`)}/moved/driver`], {}],
    [[`${url}/sso/driver`, ...user], password],
    [[`${url}/bearer/driver`], { STOKEHOLD_SOURCE_TOKEN: LOGIN.token }],
    [[`${url}/cookie/driver`, '--cookie-file', fileWith(`Cookie: a=b; ${LOGIN.cookie}\n`)], {}],
    [[`${tlsUrl}/open/driver`, '--ca-file', der], {}],
    [[`${url}/basic/driver`, ...user, ...via('http', proxies.http)], both],
    [[`${tlsUrl}/basic/driver`, ...user, ...ca, ...via('http', proxies.http)], both],
    [[`${tlsUrl}/basic/driver`, ...user, ...ca, ...via('socks5h', proxies.socks)], both],
    [[`${tlsUrl}/basic/driver`, ...user, ...ca, ...via('https', tlsProxy)], both],
    [[`${url}/open/driver`, ...ca, ...via('https', tlsProxy)], proxyPassword],
    [[`${url}/open/driver`, ...via('socks5', proxies.socks)], proxyPassword],

    [[`${url}/basic/driver`], {}, 'refused access (HTTP 401). Give a user name and password'],
    [
      [`${url}/bearer/driver`],
      { STOKEHOLD_SOURCE_TOKEN: 'hunter2-old' },
      'It did not accept the bearer token',
    ],
    [
      [`${url}/cookie/driver`],
      { STOKEHOLD_SOURCE_COOKIE: 'sid=hunter2-old' },
      `a sign-in page at ${url}/login`,
    ],
    [
      [`${url}/away/driver`, ...user],
      password,
      `The credentials for ${url} are not sent on to another origin`,
    ],
    [[`${tlsUrl}/open/driver`], {}, 'an authority that is not trusted'],
    [[`${tlsUrl}/open/driver`], { NODE_TLS_REJECT_UNAUTHORIZED: '0' }, 'an authority that is not trusted'],
    [
      [`${named}/open/driver`, ...ca, ...via('http', proxies.http)],
      proxyPassword,
      'not for the host name localhost',
    ],
    [[`${tlsUrl.replace('https', 'http')}/open/driver`], {}, 'try https://'],
    [[`${url.replace('http', 'https')}/open/driver`], {}, 'try http://'],
    [[`${url}/open/driver`, ...via('http', proxies.http)], wrongProxy, 'refused its user name and password'],
    [[`${tlsUrl}/open/driver`, '--proxy', proxies.http], {}, 'needs a user name and password'],
    [
      [`${url}/open/driver`, ...via('socks5h', proxies.socks)],
      wrongProxy,
      'refused its user name and password',
    ],
    [[`${url}/open/driver`, ...via('http', dead)], proxyPassword, `The proxy http://${dead} cannot be used`],
    [
      [`${url}/open/driver`, ...via('socks5h', dead)],
      proxyPassword,
      `The proxy socks5h://${dead} cannot be used`,
    ],
    [
      [`${tlsUrl}/open/driver`, ...via('https', tlsProxy)],
      proxyPassword,
      `${tlsProxy} cannot be used to reach ${tlsUrl}/open/driver: its certificate comes from`,
    ],
    [[dead, ...via('socks5h', proxies.socks)], proxyPassword, `did not connect to ${dead}`],
  ];
  for (const [args, env, cause] of cases) {
    const { code, stdout, stderr } = await runToEnd([...CLI, 'list', ...args], env);
    expect
      .soft({ code, said: stdout + stderr }, args.join(' '))
      .toEqual({ code: cause ? 2 : 0, said: expect.stringContaining(cause ?? appId) });
    expect.soft(stdout + stderr, args.join(' ')).not.toMatch(SECRET);
  }
  expect(proxies.logs().http).toContain(`GET ${url}/basic/driver/api/v1/`);
  expect(proxies.logs().http).toContain(`CONNECT ${new URL(tlsUrl).host}`);
  expect(proxies.logs().socks).toContain(new URL(tlsUrl).host);
  const elsewhere = gateway.requests().filter((line) => line.startsWith(`${new URL(otherUrl).port} `));
  expect(elsewhere).toEqual([expect.stringMatching(/ 401 .* authorization=- cookie=-$/)]);
}

test('Spark 3: a standalone cluster and its driver, through nginx and proxies', async () => {
  needs('spark3');
  const logDir = scratchFolder();
  const asSpark3 = { ...sparkEnvironment({ version: SPARK_3 }), SPARK_DAEMON_JAVA_OPTS: QUICK_JVM };
  const [cluster, history] = await Promise.all([
    startStandalone(SPARK_3),
    startHistoryServer(logDir, {}, asSpark3),
  ]);
  const uiPort = await freePort();
  const gateway = await startGateway({ master: cluster.uiUrl, driver: `http://127.0.0.1:${uiPort}` });
  const ca = readFileSync(gateway.caFile, 'utf8');

  const masterHub = await serveHub();
  expect(await add(masterHub, { url: `${gateway.tlsUrl}/basic/master/`, auth: basic, ca })).toEqual({
    sourceId: 1,
    kind: 'master',
  });
  const spark = await startSparkApp(
    {
      'spark.master': cluster.masterUrl,
      'spark.app.name': 'Nightly export',
      'spark.driver.host': '127.0.0.1',
      'spark.ui.port': String(uiPort),
      'spark.driver.extraJavaOptions': QUICK_JVM,
      'spark.executor.extraJavaOptions': QUICK_JVM,
      'spark.eventLog.enabled': 'true',
      // Relative to the driver's folder, which the hub does not know, so that only the History Server has the log.
      'spark.eventLog.dir': join('..', basename(logDir)),
    },
    { version: SPARK_3 },
  );
  const nap = () => spark.run({ workload: 'naps', arguments: { seconds: [0, 0] } });

  await test.step("the master's application is followed as it starts", async () => {
    await nap();
    await expect
      .poll(() => runsOf(masterHub), quickly)
      .toMatchObject([{ app: { id: spark.appId }, state: 'live' }]);
    await expect.poll(() => taskEnds(masterHub, 1), quickly).toBe(2);
    expect(await masterHub.get('/sources')).toMatchObject([
      { state: 'connected', auth: 'basic', runIds: [1] },
    ]);
    const listed = await runToEnd([...CLI, 'list', cluster.masterUrl, '--search', 'NIGHTLY', '--json']);
    expect(JSON.parse(listed.stdout)).toMatchObject({
      kind: 'master',
      url: cluster.uiUrl,
      applications: [{ appId: spark.appId, state: 'running' }],
    });
    const analyzed = await runToEnd([...CLI, 'analyze', cluster.uiUrl, '--app', spark.appId]);
    expect(analyzed.stdout).toContain('2 tasks ended');
    expect(
      await add(masterHub, { url: `${gateway.tlsUrl}/basic/master/app/?appId=${spark.appId}` }),
    ).toMatchObject({ sourceId: 1, runId: 1 });
  });

  await test.step('a History Server with one unfinished log is not taken for the driver', async () => {
    const { stdout } = await runToEnd([...CLI, 'list', history.url]);
    expect(stdout).toMatch(
      new RegExp(`^APPLICATION .*\\n${spark.appId} +- +incomplete .* Nightly export\\n$`),
    );
    const header = await readHistoryRun({ url: history.url }, { appId: spark.appId }, () => undefined);
    expect(header).toMatchObject({ state: 'ended', clockOffsetMs: 0, gaps: [{ kind: 'missed-end' }] });
    expect(await identifySource({ url: spark.url })).toEqual({
      kind: 'driver',
      root: spark.url,
      connection: { url: spark.url },
    });
  });
  const proxies = await startProxies();
  await test.step('every way in works, and every fault is named', () =>
    tryEveryWay(gateway, proxies, spark.appId));

  await test.step('the desktop app takes credentials, and shows none in the process list', async (step) => {
    step.skip(!provisions.desktop, provisions.missing.desktop);
    const dataDir = scratchFolder();
    const bundle = fileWith([...rootCertificates, ca].join('\n'));
    const app = start(
      [
        ...[...CLI, `${gateway.tlsUrl}/sso/driver`, '--no-discover', '--port', '0', '--data-dir', dataDir],
        ...[
          '--user',
          LOGIN.user,
          '--ca-file',
          bundle,
          '--proxy',
          `socks5h://${PROXY_LOGIN.user}@${proxies.socks}`,
        ],
      ],
      {
        ...provisions.desktop!.env,
        STOKEHOLD_SOURCE_PASSWORD: LOGIN.password,
        STOKEHOLD_PROXY_PASSWORD: PROXY_LOGIN.password,
      },
    );
    await expect.poll(app.errors, quickly).toContain('The window is open.');
    const commands = execFileSync('ps', ['-ww', '-o', 'args', '--sid', String(app.process.pid)], {
      encoding: 'utf8',
    });
    expect(commands).toContain('NodeService');
    expect(commands + app.errors()).not.toMatch(SECRET);
    await app.stop();
    expect(readFileSync(join(dataDir, 'sources.json'), 'utf8')).toContain('/sso/driver');
  });

  let hub = await serveHub([
    `${gateway.tlsUrl}/bearer/driver/jobs/`,
    '--ca-file',
    gateway.caFile,
    '--bearer-token-file',
    fileWith(LOGIN.token),
  ]);
  expect(hub.dashboardUrl).toContain('#/runs/1?');
  await expect.poll(() => taskEnds(hub, 1), quickly).toBe(2);

  await test.step('a driver and a master that drop out are stale, and keep what was loaded', async () => {
    const gapOf = async () => (await runsOf(hub))[0].gaps[0]?.message;
    const listOf = () => masterHub.get<ApplicationList>('/sources/1/applications');
    expect((await listOf()).stale).toBeUndefined();
    gateway.setFailing(true);
    await expect.poll(gapOf, quickly).toContain('HTTP 502');
    await expect
      .poll(listOf, quickly)
      .toMatchObject({ applications: [{ appId: spark.appId }], stale: expect.stringContaining('HTTP 502') });
    expect(await masterHub.get('/sources')).toMatchObject([{ state: 'stale' }]);

    await gateway.stop();
    await hub.child.stop('SIGKILL');
    hub = await serveHub([], hub.dataDir);
    await expect.poll(gapOf, quickly).toContain('Nothing is listening');
    expect(await statesOf(hub)).toEqual(['stale']);
    expect(await taskEnds(hub, 1)).toBe(2);
    await expectNoSecrets(hub);
  });

  await test.step('the restarted hub picks the run up again, with its credentials', async () => {
    await nap();
    gateway.setFailing(false);
    await gateway.restart();
    await expect.poll(() => taskEnds(hub, 1), quickly).toBe(4);
    await expect.poll(() => runsOf(hub), quickly).toMatchObject([{ state: 'live', gaps: [] }]);
  });

  await test.step('removing a source ends its run and forgets its credentials', async () => {
    expect((await hub.send('DELETE', '/sources/1', undefined)).status).toBe(200);
    expect([await hub.get('/sources'), await statesOf(hub)]).toEqual([[], ['ended']]);
    expect(readFileSync(join(hub.dataDir, 'sources.json'), 'utf8')).not.toMatch(SECRET);
  });

  await test.step('a run whose end was missed gets its log from a saved History Server', async () => {
    await add(masterHub, { url: history.url });
    spark.run({ workload: 'naps', arguments: { seconds: [600] } }).catch(() => undefined);
    await expect
      .poll(async () => (await masterHub.get<Report>('/runs/1/report')).totals.jobs, slowly)
      .toBe(3);
    await spark.child.stop('SIGKILL');
    // Only a log gives a stage's parents.
    const parents = async () =>
      (await masterHub.get<RunContents>('/runs/1/contents')).stages
        .slice(0, 2)
        .map(({ parentIds }) => parentIds);
    await expect.poll(parents, slowly).toEqual([[], []]);
    expect(await statesOf(masterHub)).toEqual(['ended']);
  });
  await expectNoSecrets(masterHub);
});

test('Spark 4: a YARN application with two attempts, live and then on a History Server', async ({ page }) => {
  needs('yarn', 'browser');
  const logDir = scratchFolder();
  const [yarn, history] = await Promise.all([
    startYarn(),
    startHistoryServer(logDir, {}, { SPARK_DAEMON_JAVA_OPTS: QUICK_JVM }),
  ]);
  const gateway = await startGateway({ yarn: yarn.url, history: history.url });
  const ca = readFileSync(gateway.caFile, 'utf8');
  const root = `${gateway.tlsUrl}/basic/history`;
  expect(await identifySource({ url: history.url })).toMatchObject({ kind: 'history' });

  let hub = await serveHub();
  expect(await add(hub, { url: `${gateway.url}/sso/yarn/cluster/apps/RUNNING`, auth: basic })).toEqual({
    sourceId: 1,
    kind: 'yarn',
  });
  const name = '<b>夜间</b> ETL';
  const job = yarn.submit({
    'spark.app.name': name,
    'spark.eventLog.enabled': 'true',
    'spark.eventLog.dir': `file://${logDir}`,
    'spark.yarn.historyServer.address': history.url,
  });

  await expect.poll(() => statesOf(hub), slowly).toEqual(['live']);
  const [{ app, sourceUrl }] = await runsOf(hub);
  const appId = app.id;
  expect(sourceUrl).toBe(`${gateway.url}/sso/yarn/proxy/${appId}`);

  await test.step('each attempt is followed through the proxy, across a restart of the hub', async () => {
    job.endAttempt(1);
    await expect.poll(() => statesOf(hub), slowly).toEqual(['live', 'ended']);
    await hub.child.stop('SIGKILL');
    hub = await serveHub([], hub.dataDir);
    await expect.poll(() => taskEnds(hub, 2), slowly).toBe(3);
    expect(await hub.get<SourceView[]>('/sources')).toMatchObject([{ state: 'connected', runIds: [2] }]);
    // The session that the gateway set is kept, so the password is checked once for each connection.
    const signIns = gateway.requests().filter((line) => line.includes(' /websso/'));
    expect(signIns.length).toBeLessThan(gateway.requests().length / 4);
  });

  await test.step("the finished application's proxy address leads to the History Server", async () => {
    job.endAttempt(2);
    await expect.poll(() => statesOf(hub), slowly).toEqual(['ended', 'ended']);
    const found = () => identifySource({ url: `${yarn.url}/proxy/${appId}/jobs/` }).catch(String);
    await expect
      .poll(found, quickly)
      .toMatchObject({ kind: 'history', root: history.url, appId, attemptId: '2' });
  });

  await test.step('the History Server lists, searches and names attempts', async () => {
    const list = async (search: string) =>
      JSON.parse(
        (
          await runToEnd([
            ...CLI,
            'list',
            `${gateway.url}/open/history/?showIncomplete=true`,
            '--json',
            '--search',
            search,
          ])
        ).stdout,
      ).applications;
    await expect
      .poll(() => list('etl 夜间'), quickly)
      .toMatchObject([
        { appId, attemptId: '2', name, state: 'finished' },
        { appId, attemptId: '1' },
      ]);
    expect(await list('weekly')).toEqual([]);
    expect(await add(hub, { url: `${root}/history/${appId}/1/jobs/`, auth: basic, ca })).toEqual({
      sourceId: 2,
      kind: 'history',
      appId,
      attemptId: '1',
    });
    expect(await add(hub, { url: `${root}/history/${appId}/3/jobs/` })).toEqual({
      error: expect.stringContaining('has no attempt 3. It has 2 and 1.'),
    });
    await hub.send('DELETE', '/sources/2', undefined);
  });

  await test.step("an attempt's logs are downloaded, or else read through the API", async () => {
    const zip = join(scratchFolder(), 'logs.zip');
    const { bytes } = await downloadEventLogs({ url: root, auth: basic, ca }, { appId, attemptId: '1' }, zip);
    expect(statSync(zip).size).toBe(bytes);
    const entries = execFileSync(PYTHON, ['-m', 'zipfile', '--list', zip], { encoding: 'utf8' });
    expect(entries).toContain(`${appId}_1`);
    expect(entries).not.toContain(`${appId}_2`);

    const barred = { url: `${gateway.url}/nologs/history` };
    await expect(downloadEventLogs(barred, { appId }, zip)).rejects.toThrow(LogsRefusedError);
    expect(existsSync(zip)).toBe(false);
    const updates: RunUpdate[] = [];
    const header = await readHistoryRun(barred, { appId }, (update) => updates.push(update));
    const [followed] = await runsOf(hub);
    expect(header).toMatchObject({
      state: 'ended',
      gaps: [],
      app: { attemptId: '2', startMs: followed.app.startMs },
    });
    expect(updates.flatMap(({ tasks }) => tasks)).toEqual(
      await hub
        .get(`/runs/${followed.id}/tasks`)
        .then((tasks) => tasks.map(({ taskId, runMs }) => expect.objectContaining({ taskId, runMs }))),
    );
  });

  await test.step('analyze reads an attempt from the History Server, with or without its log', async () => {
    const analyze = async (...args: string[]): Promise<Report> =>
      JSON.parse(
        (
          await runToEnd([...CLI, 'analyze', ...args, '--json'], {
            STOKEHOLD_SOURCE_PASSWORD: args.includes('--user') ? LOGIN.password : '',
          })
        ).stdout,
      );
    const fromLog = await analyze(root, '--app', appId, '--user', LOGIN.user, '--ca-file', gateway.caFile);
    expect(fromLog).toMatchObject({ app: { id: appId, attemptId: '2' }, totals: { taskEnds: 3 } });
    expect(await analyze(`${gateway.url}/nologs/history/history/${appId}/2/jobs/`)).toEqual(fromLog);
    expect((await analyze(history.url, '--app', appId, '--attempt', '1')).app.attemptId).toBe('1');
    expect(await runToEnd([...CLI, 'analyze', history.url])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('stokehold list'),
    });
  });

  await test.step('the dashboard connects, searches and opens, and keeps a list that drops out', async () => {
    const errors = collectErrors(page);
    await page.goto(hub.dashboardUrl);
    await page.getByLabel('Address').fill(root);
    await page.getByRole('button', { name: 'Options' }).click();
    await page.getByLabel('Sign in').selectOption('basic');
    await page.getByLabel('User', { exact: true }).fill(LOGIN.user);
    await page.getByLabel('Password', { exact: true }).fill(LOGIN.password);
    await page
      .getByLabel('Private CA')
      .setInputFiles(fileWith(execFileSync('openssl', ['x509', '-in', gateway.caFile, '-outform', 'DER'])));
    await page.getByRole('button', { name: 'Connect' }).click();
    const rows = page.getByRole('row').filter({ hasText: name });
    await expect(rows).toHaveCount(2);
    expect(await seriousFaults(page)).toEqual([]);
    await page.getByLabel('Search').fill('weekly');
    await expect(page.getByText('No application matches.')).toBeVisible();
    await page.getByLabel('Search').fill('etl');
    await expect(rows).toHaveCount(2);
    expect(errors).toEqual([]);

    await rows.last().getByRole('button', { name: 'Open' }).click();
    await expect(page.getByTestId('totals')).toContainText(`${appId}/1`);

    // The address of a run's page opens that run, with the credentials that were saved for its server.
    await page.goto(`${hub.url}/#/`);
    await page.getByLabel('Address').fill(`${root}/history/${appId}/jobs/`);

    await page.getByRole('button', { name: 'Connect' }).click();
    await expect(page.getByTestId('totals')).toContainText(`${appId}/2`);
    // Each log has joined the run that was followed, though a driver tells no attempt id.
    expect(await runsOf(hub)).toHaveLength(2);
    const recording = await fetch(`${hub.url}/api/v1/runs/2/recording`, {
      headers: { authorization: `Bearer ${hub.token}` },
    });
    const recorded = gunzipSync(await recording.arrayBuffer()).toString();
    expect(recorded).toContain(appId);
    for (const secret of [SECRET, gateway.url, gateway.tlsUrl]) expect(recorded).not.toMatch(secret);

    await page.goto(`${hub.url}/#/sources/3`);
    await page.reload();
    await expect(rows).toHaveCount(2);
    await history.child.stop('SIGKILL');
    await expect(page.getByRole('status')).toContainText(/This list is stale.*HTTP 502/);
    await expect(rows).toHaveCount(2);
    await expectNoSecrets(hub);

    await page.getByRole('link', { name: 'Cluster' }).click();
    await page.getByRole('button', { name: `Remove ${root}` }).click();
    await expect(page.getByRole('region', { name: 'Sources' }).getByRole('listitem')).toHaveText([
      /YARN ResourceManager · password/,
    ]);
  });
});
