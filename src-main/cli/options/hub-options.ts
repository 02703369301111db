import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { DEFAULT_RETENTION, type Retention } from '../../hub/retention/schedule';
import { DEFAULT_MOST_AGENTS } from '../../hub/server/limits';
import { DEFAULT_PORT } from '../../hub/server/listen';
import { appSettings, type HubSettings } from '../../hub/settings';
import { InputError } from '../../model/base/errors';
import { localPathsOf, noSuchPath } from '../../sources/event-log/files/given-path';
import { optionalConnection, withConnectionOptions, type ConnectionFlags } from './connection-options';
import { prometheusFrom, withPrometheusOptions, type PrometheusFlags } from './prometheus-options';
import {
  repeatable,
  timeSpan,
  wholeNumber,
  withDataDir,
  withThresholds,
  type DataFlags,
} from './shared-options';

/** A run may be opened from its log some time after it ended, and a slip such as 2 for 2d must not cost the detail. */
const LEAST_DETAIL_MS = 3_600_000;

export interface HubFlags extends DataFlags, ConnectionFlags, PrometheusFlags {
  tls: boolean;
  tlsCert?: string;
  tlsKey?: string;
  maxAgents: number;
  keepDetail?: number;
  keepHistory?: number;
  port?: number;
  host?: string;
  allowHost?: string[];
  discover: boolean;
  discoverPorts?: number[];
}

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text.trim()) && Number(text) <= 65_535) return Number(text);
  throw new InputError(`"${text}" is not a port. Give a number from 0 to 65535.`);
}

function retentionOf({ keepDetail, keepHistory }: HubFlags): Retention {
  const detailMs = keepDetail ?? Math.min(DEFAULT_RETENTION.detailMs, keepHistory ?? Infinity);
  const historyMs = keepHistory ?? Math.max(DEFAULT_RETENTION.historyMs, detailMs);
  if (detailMs < LEAST_DETAIL_MS)
    throw new InputError('Samples are kept for at least an hour. Give a time such as 12h or 7d.');
  if (historyMs < detailMs)
    throw new InputError('--keep-history is shorter than --keep-detail. Give at least as long.');
  return { detailMs, historyMs };
}

function ownCertificateOf({ tlsCert, tlsKey }: HubFlags): HubSettings['ownCertificate'] {
  if (tlsCert !== undefined) return { certFile: resolve(tlsCert), keyFile: resolve(tlsKey ?? tlsCert) };
  if (tlsKey === undefined) return undefined;
  throw new InputError('--tls-key needs its certificate. Give that with --tls-cert.');
}

export function withHubOptions(command: Command): Command {
  withThresholds(withDataDir(command))
    .argument(
      '[source...]',
      'event logs, folders of them or recordings; or the address of a driver, History Server, master or ResourceManager',
    )
    .option(
      '--port <number>',
      `the port for viewers and agents; 0 takes a free one (default: ${DEFAULT_PORT})`,
      parsePort,
    )
    .option(
      '--host <address>',
      'the address to listen on; 0.0.0.0 lets other machines in (default: 127.0.0.1)',
    )
    .option(
      '--allow-host <name>',
      'a name by which others reach the hub; agents get the first; repeatable',
      repeatable,
    )
    .option('--tls-cert <file>', 'your own certificate chain, as PEM (default: one that is made and pinned)')
    .option('--tls-key <file>', 'its key, if that is not in the same file')
    .option('--no-tls', 'let other machines in without encryption')
    .option(
      '--max-agents <number>',
      'agents to take at most',
      wholeNumber('--max-agents', 1),
      DEFAULT_MOST_AGENTS,
    )
    .option(
      '--keep-detail <time>',
      'roll up samples that no run uses after this long (default: 2d)',
      timeSpan('--keep-detail'),
    )
    .option('--keep-history <time>', 'drop them after this long (default: 90d)', timeSpan('--keep-history'))
    .option('--no-discover', 'do not look for Spark on this machine')
    .addOption(
      new Option(
        '--discover-ports <ports>',
        'look for Spark on these local ports, separated by commas (default: 4040 to 4056)',
      ).argParser((text) => text.split(',').map(parsePort)),
    );
  return withPrometheusOptions(withConnectionOptions(command));
}

export function hubSettings(sources: string[], flags: HubFlags): HubSettings {
  const defaults = appSettings();
  // Node would take an empty address to mean every address.
  if (flags.host?.trim() === '')
    throw new InputError('--host is empty. Give an address of this machine, or leave it out.');
  const paths = localPathsOf(sources);
  const missing = paths?.find((path) => !existsSync(path));
  if (missing !== undefined) throw noSuchPath(missing);
  return {
    ...defaults,
    dataDir: flags.dataDir ?? defaults.dataDir,
    host: flags.host ?? defaults.host,
    port: flags.port ?? defaults.port,
    anyPortWillDo: flags.port === undefined,
    allowedHosts: flags.allowHost ?? [],
    requiresTls: flags.tls,
    ownCertificate: ownCertificateOf(flags),
    mostAgents: flags.maxAgents,
    retention: retentionOf(flags),
    prometheus: prometheusFrom(flags),
    discoverPorts: flags.discover ? (flags.discoverPorts ?? defaults.discoverPorts) : [],
    thresholds: flags.threshold ?? defaults.thresholds,
    source: optionalConnection(paths ? undefined : sources[0], flags),
    logPaths: paths?.map((path) => resolve(path)),
  };
}
