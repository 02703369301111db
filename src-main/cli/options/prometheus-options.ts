import type { Command } from 'commander';
import { readCertificates } from '../../../agents/certificates';
import { InputError } from '../../model/base/errors';
import { checkedSettings, type PrometheusSettings } from '../../sources/prometheus/settings';
import type { Auth } from '../../sources/spark-rest/http/connection';
import { readSecretFile } from './secret-files';

export interface PrometheusFlags {
  prometheus?: string;
  prometheusSelector?: string;
  prometheusTenant?: string;
  prometheusLinkSpeed?: string;
  prometheusUser?: string;
  prometheusSecretFile?: string;
  prometheusCaFile?: string;
}

export function withPrometheusOptions(command: Command): Command {
  return command
    .optionsGroup('Node data from Prometheus:')
    .option('--prometheus <url>', "take node_exporter's figures from this store, for hosts without an agent")
    .option('--prometheus-selector <matchers>', 'only these series, such as job="node"')
    .option('--prometheus-tenant <id>', 'the tenant, for Mimir')
    .option('--prometheus-link-speed <[link=]speed>', "the links' true speed, such as 10Gbit")
    .option('--prometheus-user <name>', 'sign in as this user')
    .option(
      '--prometheus-secret-file <file>',
      "that user's password, or else a bearer token (or set STOKEHOLD_PROMETHEUS_SECRET)",
    )
    .option('--prometheus-ca-file <file>', 'also trust this certificate authority')
    .optionsGroup('Options:');
}

function authOf({ prometheusUser: user, prometheusSecretFile: file }: PrometheusFlags): Auth | undefined {
  const flag = '--prometheus-secret-file';
  const secret =
    file === undefined
      ? process.env.STOKEHOLD_PROMETHEUS_SECRET || undefined
      : readSecretFile(flag, file, false);
  if (user === undefined) return secret === undefined ? undefined : { kind: 'bearer', token: secret };
  if (secret !== undefined) return { kind: 'basic', user, password: secret };
  throw new InputError(`--prometheus-user has no password. Set STOKEHOLD_PROMETHEUS_SECRET or pass ${flag}.`);
}

export function prometheusFrom(flags: PrometheusFlags): PrometheusSettings | undefined {
  const { prometheus: url, prometheusCaFile: caFile } = flags;
  if (url === undefined) {
    if (!Object.keys(flags).some((name) => name.startsWith('prometheus'))) return undefined;
    throw new InputError('The --prometheus-… options are for one store. Give its address with --prometheus.');
  }
  return checkedSettings({
    connection: { url, auth: authOf(flags), ca: caFile === undefined ? undefined : readCertificates(caFile) },
    selector: flags.prometheusSelector,
    tenant: flags.prometheusTenant,
    linkSpeed: flags.prometheusLinkSpeed,
  });
}
