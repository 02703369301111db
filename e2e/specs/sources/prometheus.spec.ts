import { readdirSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { RunSummary } from '../../../src-main/hub/runs/api-types';
import type { Report } from '../../../src-main/model/diagnosis/report';
import type { Timeline } from '../../../src-main/model/diagnosis/timeline';
import { waitFor } from '../../harness/base/child';
import { scratchFolder } from '../../harness/base/folders';
import { scrapeJob, startNodeExporter, startPrometheus } from '../../harness/network/prometheus';
import { CLI, runToEnd, serveHub } from '../../harness/product/product';
import { startSparkApp } from '../../harness/spark/spark-app';
import { exportEvents } from '../../harness/spark/steps';
import { collectErrors, expect, needs, serveOnLoopback, test } from '../fixtures/test.fixture';

test("a job's fault is found from node_exporter's figures, live and from its log, and the hub is scraped", async ({
  page,
}) => {
  needs('spark', 'browser', 'prometheus');
  const [exporter, hub] = await Promise.all([startNodeExporter(['uname', 'netclass']), serveHub()]);
  const hubJob = {
    ...scrapeJob('hub', { port: Number(new URL(hub.url).port) }),
    authorization: { credentials_file: join(hub.dataDir, 'token') },
  };
  // So few samples a query that a whole run cannot be had in one.
  const prometheus = await startPrometheus(
    [scrapeJob('node', exporter), scrapeJob('twice', exporter), hubJob],
    3,
    ['--query.max-samples=1500'],
  );
  const logs = scratchFolder();
  const spark = await startSparkApp({
    'spark.app.name': 'A "quoted"\\ job',
    'spark.eventLog.enabled': 'true',
    'spark.eventLog.dir': logs,
  });
  const ask = async (query: string) =>
    (await (await fetch(`${prometheus.url}/api/v1/query?${new URLSearchParams({ query })}`)).json()).data
      .result;
  await expect.poll(() => ask('node_uname_info')).toHaveLength(2);

  const errors = collectErrors(page);
  await page.goto(hub.dashboardUrl);
  await page.getByText('Use Prometheus instead').click();
  await page.getByLabel('Query address').fill(`${prometheus.url}/graph`);
  await page.getByLabel('Selector').fill('{job="node"}');
  await page.getByRole('button', { name: 'Use this store' }).click();
  await expect(page.getByRole('region', { name: 'Agents' })).toContainText(
    `without an agent from ${prometheus.url}`,
  );
  expect(errors).toEqual([]);
  await page.close();

  await hub.send('POST', '/sources', { url: spark.url });
  const job = spark.run(exportEvents(0, 60, 60));
  const run = await waitFor(
    'the finding',
    async () =>
      (await hub.get<RunSummary[]>('/runs')).find(({ liveFindings }) =>
        liveFindings?.some(({ rule }) => rule === 'sys-time'),
      ),
    90_000,
    1000,
  );
  const { gaps } = await hub.get<Report>(`/runs/${run.id}/report`);
  expect(gaps.map(({ kind }) => kind)).toEqual(expect.arrayContaining(['coarse-samples', 'no-processes']));
  const [{ host, node }] = (await hub.get<Timeline>(`/runs/${run.id}/timeline`)).hosts;
  expect(host).toBe(hostname());
  expect(new Set(node!.cpu.map(([fromMs, toMs]) => Math.round((toMs - fromMs) / 1000)))).toEqual(
    new Set([3]),
  );
  await expect
    .poll(() => ask('stokehold_finding{rule="sys-time"}'))
    .toMatchObject([{ metric: { app_name: 'A "quoted"\\ job' }, value: [expect.any(Number), '1'] }]);
  await job;
  await spark.finish();

  const analyze = (...flags: string[]) =>
    runToEnd([...CLI, 'analyze', join(logs, readdirSync(logs)[0]), '--json', ...flags]);
  const fromLog = await analyze('--prometheus', prometheus.url, '--prometheus-selector', 'job="node"');
  expect(JSON.parse(fromLog.stdout).findings).toContainEqual(
    expect.objectContaining({ rule: 'sys-time', hosts: [hostname()] }),
  );
  const other = await serveOnLoopback((_request, response) => response.end('<html>'));
  const refusals = await Promise.all([
    analyze('--prometheus', prometheus.url),
    analyze('--prometheus', other.url),
    analyze('--prometheus', prometheus.url, '--prometheus-selector', 'job="node"} or up{'),
  ]);
  expect(refusals).toMatchObject(
    ['more than one job', "not as Prometheus's query API does", 'not a list of label matchers'].map(
      (cause) => ({ code: 2, stderr: expect.stringContaining(cause) }),
    ),
  );
});
