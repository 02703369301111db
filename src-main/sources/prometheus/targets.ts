import { InputError } from '../../model/base/errors';
import { isLoopback } from '../../model/base/host-names';
import { groupBy, quantile } from '../../model/base/statistics';
import { oneOf, type RangeApi } from './range-api';

/** Which machines a store has node_exporter's figures of, and how often it scrapes them. */

export interface Target {
  instance: string;
  /** Its host name first. */
  names: [string, ...string[]];
  platform: string;
  kernel: string;
  /** More than one job or cluster has this instance. */
  isAmbiguous: boolean;
}

const NAME_LABELS = ['nodename', 'node', 'kubernetes_node', 'hostname'];
/** These are the machine's, and change when it is upgraded. All other labels say which target it is. */
const UNAME_LABELS = ['__name__', 'domainname', 'machine', 'release', 'sysname', 'version'];
/** Past this, Prometheus takes a series for gone. */
const LOOKBACK_MS = 300_000;

export async function findTargets(api: RangeApi, fromMs: number, toMs: number): Promise<Target[]> {
  const seconds = Math.ceil((toMs - fromMs + LOOKBACK_MS) / 1000);
  const atMs = Math.ceil(toMs / 1000) * 1000;
  const found = await api.query(`max_over_time(node_uname_info${api.select()}[${seconds}s])`, {
    startMs: atMs,
    endMs: atMs,
    stepMs: 1000,
  });
  return Array.from(
    groupBy(found, ({ labels }) => labels.instance ?? ''),
    ([instance, same]): Target => {
      const { labels } = same[0];
      const address = instance.replace(/:\d+$/, '').replace(/^\[(.*)]$/, '$1');
      const [host = address, ...aliases] = NAME_LABELS.flatMap((label) => labels[label] || []);
      const identities = same.map((series) =>
        JSON.stringify(
          Object.entries(series.labels)
            .filter(([label]) => !UNAME_LABELS.includes(label))
            .sort(),
        ),
      );
      return {
        instance,
        // The store's own localhost is not Spark's.
        names: [host, ...aliases, ...(isLoopback(address) ? [] : [address])],
        platform: labels.sysname?.toLowerCase() ?? 'linux',
        kernel: labels.release ?? '',
        isAmbiguous: new Set(identities).size > 1,
      };
    },
  ).filter(({ instance }) => instance !== '');
}

/** The time of each step's scrape. Its labels are the target's alone. */
export const scrapeTimes = (api: RangeApi, instances: readonly string[]): string =>
  `timestamp(node_memory_MemTotal_bytes${api.select(oneOf('instance', instances))})`;

/** Undefined if there are no two scrapes in the minutes before `toMs`. */
export async function findScrapeMs(
  api: RangeApi,
  instances: readonly string[],
  toMs: number,
): Promise<number | undefined> {
  const endMs = Math.floor(toMs / 1000) * 1000;
  const found = await api.query(scrapeTimes(api, instances.slice(0, 3)), {
    startMs: endMs - 2 * LOOKBACK_MS,
    endMs,
    stepMs: 1000,
  });
  const gaps = found.flatMap(({ values }) => {
    const times = [...new Set(values.values())];
    return times.slice(1).map((time, place) => time - (times[place] ?? NaN));
  });
  return gaps.length > 0 ? 1000 * Math.max(1, Math.round(quantile(gaps, 0.5))) : undefined;
}

export function ambiguityError({ instance }: Target): InputError {
  return new InputError(
    `Prometheus has ${instance} under more than one job or cluster, and their figures would be added up. Give a selector, such as job="node".`,
  );
}
