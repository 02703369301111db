import { statSync } from 'node:fs';
import { Counter, Gauge, Registry } from 'prom-client';
import { version } from '../../package.json';
import { groupBy } from '../model/base/statistics';
import type { NodeView } from './nodes/api-types';
import type { RunSummary } from './runs/api-types';

export const METRICS_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

export interface HubHealth {
  databasePath: string;
  samplesStored: number;
  problems: number;
  viewers: number;
}

type Point = [value: number, labels?: Record<string, string>];

/** The hub's health and its live findings, for Prometheus to scrape. docs/guides/prometheus.md lists them. */
export function renderMetrics(health: HubHealth, nodes: NodeView[], runs: RunSummary[]): Promise<string> {
  const registry = new Registry();
  function add(name: string, help: string, points: Point[]): void {
    const options = { name, help, labelNames: Object.keys(points[0]?.[1] ?? {}), registers: [registry] };
    if (points.length === 0) return;
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
    for (const [value, labels = {}] of points) metric.inc(labels, value);
  }
  const ofNodes = (valueOf: (node: NodeView) => number | undefined): Point[] =>
    nodes.flatMap((node): Point[] => {
      const value = valueOf(node);
      return value === undefined ? [] : [[value, { host: node.host }]];
    });
  const findings = runs.flatMap(({ id, app, liveFindings = [] }) =>
    liveFindings.map(({ rule, cause, severity, saving }) => ({
      saving,
      labels: { run: String(id), app_id: app.id, app_name: app.name, rule, cause, severity },
    })),
  );
  const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  const { user, system } = process.cpuUsage();

  add('stokehold_build_info', 'The version of the hub.', [[1, { version }]]);
  add('stokehold_agents_connected', 'Agents that are streaming.', [
    [nodes.filter(({ connected }) => connected).length],
  ]);
  add(
    'stokehold_agent_up',
    "Whether a node's agent is streaming.",
    ofNodes(({ connected }) => Number(connected)),
  );
  add(
    'stokehold_agent_dropped_samples_total',
    "Samples pushed out of an agent's full buffer.",
    ofNodes(({ agent }) => agent?.droppedSamples),
  );
  add(
    'stokehold_agent_clock_offset_seconds',
    "An agent's clock less the hub's.",
    ofNodes(({ agent }) => agent?.clockOffsetMs && agent.clockOffsetMs / 1000),
  );
  add('stokehold_samples_total', 'Samples taken in.', [[health.samplesStored]]);
  add('stokehold_problems_total', 'Refusals and faults.', [[health.problems]]);
  add('stokehold_viewers', 'Dashboards that are open.', [[health.viewers]]);
  add('stokehold_database_bytes', 'The database with its write-ahead log.', [
    [sizeOf(health.databasePath) + sizeOf(`${health.databasePath}-wal`)],
  ]);
  add(
    'stokehold_runs',
    'Runs in the database.',
    Array.from(
      groupBy(runs, ({ state }) => state),
      ([state, some]) => [some.length, { state }],
    ),
  );
  add(
    'stokehold_finding',
    'A finding of a running application.',
    findings.map(({ labels }) => [1, labels]),
  );
  add(
    'stokehold_finding_saving_seconds',
    'What its fix should save.',
    findings.flatMap(({ saving, labels }): Point[] => (saving ? [[saving.expectedMs / 1000, labels]] : [])),
  );
  add('process_cpu_seconds_total', "The hub's CPU time.", [[(user + system) / 1e6]]);
  add('process_resident_memory_bytes', "The hub's resident memory.", [[process.memoryUsage.rss()]]);
  return registry.metrics();
}
