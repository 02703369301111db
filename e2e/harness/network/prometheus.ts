import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { start, type Child } from '../base/child';
import { scratchFolder } from '../base/folders';
import { freePorts, isListening, waitForServer } from '../base/ports';

export interface Server {
  url: string;
  port: number;
  child: Child;
}

/** Those that measure what an agent does, but for processes. */
const COLLECTORS = ['cpu', 'meminfo', 'netdev', 'netstat', 'diskstats', 'vmstat', 'stat'];

async function serve(what: string, command: (address: string) => string[], given?: number): Promise<Server> {
  const port = given ?? (await freePorts('port')).port;
  const child = start(command(`127.0.0.1:${port}`), {}, scratchFolder());
  await waitForServer(what, child, () => isListening(port));
  return { url: `http://127.0.0.1:${port}`, port, child };
}

export function startNodeExporter(moreCollectors: string[] = [], port?: number): Promise<Server> {
  const collectors = [...COLLECTORS, ...moreCollectors].map((name) => `--collector.${name}`);
  const flags = ['--collector.disable-defaults', '--web.disable-exporter-metrics', ...collectors];
  return serve(
    'node_exporter',
    (address) => ['prometheus-node-exporter', `--web.listen-address=${address}`, ...flags],
    port,
  );
}

/** JSON is YAML too. */
function configFile(jobs: object[], scrapeSeconds: number): string {
  const path = join(scratchFolder(), 'scrape.yml');
  writeFileSync(
    path,
    JSON.stringify({ global: { scrape_interval: `${scrapeSeconds}s` }, scrape_configs: jobs }),
  );
  return path;
}

export function startPrometheus(
  jobs: object[],
  scrapeSeconds: number,
  flags: string[] = [],
): Promise<Server> {
  const own = [`--config.file=${configFile(jobs, scrapeSeconds)}`, '--storage.tsdb.path=data', ...flags];
  return serve('Prometheus', (address) => ['prometheus', `--web.listen-address=${address}`, ...own]);
}

export function startVictoriaMetrics(jobs: object[], scrapeSeconds: number): Promise<Server> {
  const own = [`-promscrape.config=${configFile(jobs, scrapeSeconds)}`, '-storageDataPath=data'];
  return serve('VictoriaMetrics', (address) => ['victoria-metrics', `-httpListenAddr=${address}`, ...own]);
}

/** A job that scrapes one server. Spark in local mode calls this machine localhost. */
export function scrapeJob(name: string, { port }: Pick<Server, 'port'>): object {
  return {
    job_name: name,
    static_configs: [{ targets: [`127.0.0.1:${port}`], labels: { node: 'localhost' } }],
  };
}
