import { sum } from '../../model/base/statistics';
import type { DiskReading, Inventory, KernelReading, NodeSample, Reading } from '../../model/nodes/node';
import { oneOf, type RangeApi, type RangeSeries } from './range-api';
import { scrapeTimes, type Target } from './targets';

/**
 * node_exporter's metrics in our model. Counters are read raw and subtracted from one scrape to the next: rate() would
 * blur several scrapes together, and fill gaps.
 */

const KERNEL: Record<keyof KernelReading, string> = {
  contextSwitchesPerSec: 'context_switches_total',
  faultsPerSec: 'vmstat_pgfault',
  majorFaultsPerSec: 'vmstat_pgmajfault',
  swapInPagesPerSec: 'vmstat_pswpin',
  swapOutPagesPerSec: 'vmstat_pswpout',
  thpFaultsPerSec: 'vmstat_thp_fault_alloc',
  thpFallbacksPerSec: 'vmstat_thp_fault_fallback',
  thpCollapsesPerSec: 'vmstat_thp_collapse_alloc',
  compactionStallsPerSec: 'vmstat_compact_stall',
};
const METRICS = [
  ...Object.values(KERNEL),
  'memory_(MemTotal|MemAvailable|SwapTotal|SwapFree)_bytes',
  'netstat_Tcp_(RetransSegs|OutSegs)',
  'network_(receive|transmit)_(bytes|drop)_total',
  'network_(speed_bytes|iface_id|iface_link|carrier)',
  'disk_(read_bytes|written_bytes|(reads|writes)_completed|(read|write)_time_seconds|io_time_weighted_seconds)_total',
];
/** Their traffic also passes a real link or disk. Without sysfs, only the name tells. */
const STACKED_DEVICES =
  'lo|(veth|docker|br|virbr|cni|flannel|cali|cilium|lxc|kube|ovs|vxlan|genev|tun|tap|wg|ifb|dummy|bond|team|dm-|md|loop|zram|ram|sr).*|.+[.][0-9]+';
const CPU_MODES = ['user', 'nice', 'system', 'idle', 'iowait', 'irq', 'softirq', 'steal'];

/** One scrape of one target. Keys are a metric's name without `node_`, or a mode of the CPU, then a space and any device. */
export interface Scrape {
  timeMs: number;
  values: Map<string, number>;
}

/** All in one query, so that a scrape that lands meanwhile cannot be in one part and not in another. */
export function queryFor(api: RangeApi, instances: readonly string[]): string {
  const own = oneOf('instance', instances);
  const asMode = (expression: string, mode: string): string =>
    `label_replace(${expression},"mode","${mode}","","")`;
  return [
    api.select(`__name__=~"node_(${METRICS.join('|')})"`, own, `device!~"${STACKED_DEVICES}"`),
    `sum by(instance,mode)(node_cpu_seconds_total${api.select(own)})`,
    asMode(`count by(instance)(node_cpu_seconds_total${api.select(own, 'mode="idle"')})`, 'cores'),
    asMode(`max by(instance)(${scrapeTimes(api, instances)})`, 'scraped'),
  ].join(' or ');
}

/** From one target's series, oldest first. Steps between two scrapes repeat the earlier one. */
export function scrapesIn(series: readonly RangeSeries[]): Scrape[] {
  const keyOf = ({ __name__: name, mode, device = '' }: RangeSeries['labels']): string =>
    `${name?.slice('node_'.length) ?? mode ?? ''} ${device}`;
  const keyed = series.map(({ labels, values }) => ({ key: keyOf(labels), values }));
  const stepOfScrape = new Map<number, number>();
  for (const [stepMs, seconds] of keyed.find(({ key }) => key === 'scraped ')?.values ?? [])
    if (!stepOfScrape.has(seconds)) stepOfScrape.set(seconds, stepMs);
  return Array.from(stepOfScrape, ([seconds, stepMs]) => ({
    timeMs: Math.round(seconds * 1000),
    values: new Map(
      keyed.flatMap(({ key, values }) => (values.has(stepMs) ? [[key, values.get(stepMs) ?? NaN]] : [])),
    ),
  }));
}

const valueIn = ({ values }: Scrape, metric: string, device = ''): number =>
  values.get(`${metric} ${device}`) ?? NaN;
const known = (value: number, scale = value < 100 ? 1000 : 1): number | undefined =>
  Number.isFinite(value) && value >= 0 ? Math.round(value * scale) / scale : undefined;

function devicesIn({ values }: Scrape, metric: string): string[] {
  return [...values.keys()]
    .filter((key) => key.startsWith(`${metric} `))
    .map((key) => key.slice(metric.length + 1));
}

const linksIn = (scrape: Scrape): string[] =>
  devicesIn(scrape, 'network_receive_bytes_total').filter(
    (name) => valueIn(scrape, 'network_carrier', name) !== 0,
  );

export function inventoryOf({ names, platform, kernel }: Target, scrape: Scrape): Inventory | undefined {
  const [cores, memoryBytes] = [valueIn(scrape, 'cores'), valueIn(scrape, 'memory_MemTotal_bytes')];
  if (!(cores > 0 && memoryBytes > 0)) return undefined;
  const links = linksIn(scrape).map((name) => {
    // A veth has a peer, and claims 10 Gbit/s whatever it carries.
    const isHardware =
      valueIn(scrape, 'network_iface_id', name) === valueIn(scrape, 'network_iface_link', name);
    const bytesPerSec = valueIn(scrape, 'network_speed_bytes', name);
    return { name, bitsPerSec: isHardware && bytesPerSec > 0 ? 8 * bytesPerSec : undefined };
  });
  const disks = devicesIn(scrape, 'disk_read_bytes_total').map((name) => ({ name }));
  return {
    host: names[0],
    names,
    addresses: [],
    scope: { kind: 'host' },
    cores,
    memoryBytes,
    links,
    disks,
    platform,
    kernel,
    source: 'prometheus',
  };
}

function cpuOf(rise: (metric: string) => number): Reading['cpu'] {
  const rises = CPU_MODES.map((mode) => rise(mode));
  const all = sum(rises.map((seconds) => Math.max(0, seconds)));
  const [user = NaN, nice = NaN, sys = NaN, idle = NaN, iowait = NaN, irq = NaN, softirq = NaN, steal = NaN] =
    rises;
  // Idle and iowait may dip a little by themselves, but the two together fall only with a reboot or a CPU going offline.
  if (!(user >= 0 && sys >= 0 && sum([idle, iowait]) >= 0 && all > 0)) return undefined;
  const share = (seconds: number): number | undefined => known(Math.max(0, seconds) / all);
  return {
    user: share(sum([user, nice])) ?? 0,
    sys: share(sys) ?? 0,
    iowait: share(iowait),
    irq: share(irq + softirq),
    steal: share(steal),
  };
}

function memoryOf(scrape: Scrape): Reading['memory'] {
  const bytes = (name: string): number => valueIn(scrape, `memory_${name}_bytes`);
  const usedBytes = known(bytes('MemTotal') - bytes('MemAvailable'));
  if (usedBytes === undefined) return undefined;
  const swap = {
    swapUsedBytes: known(bytes('SwapTotal') - bytes('SwapFree')),
    swapTotalBytes: known(bytes('SwapTotal')),
  };
  return { usedBytes, availableBytes: bytes('MemAvailable'), ...swap };
}

/** A counter that fell has been reset, and leaves its figure unknown. */
export function sampleBetween(before: Scrape, after: Scrape): NodeSample {
  const intervalMs = after.timeMs - before.timeMs;
  const rise = (metric: string, device?: string): number =>
    valueIn(after, metric, device) - valueIn(before, metric, device);
  const perSec = (metric: string, device?: string): number | undefined =>
    known((1000 * rise(metric, device)) / intervalMs);
  function disk(name: string): DiskReading {
    const both = (read: string, write: string): number =>
      rise(`disk_${read}_total`, name) + rise(`disk_${write}_total`, name);
    const requests = both('reads_completed', 'writes_completed');
    return {
      name,
      readBytesPerSec: perSec('disk_read_bytes_total', name),
      writeBytesPerSec: perSec('disk_written_bytes_total', name),
      readsPerSec: perSec('disk_reads_completed_total', name),
      writesPerSec: perSec('disk_writes_completed_total', name),
      latencyMs:
        requests > 0 ? known((1000 * both('read_time_seconds', 'write_time_seconds')) / requests) : undefined,
      queueDepth: perSec('disk_io_time_weighted_seconds_total', name),
    };
  }
  return {
    timeMs: after.timeMs,
    intervalMs,
    cpu: cpuOf(rise),
    memory: memoryOf(after),
    links: linksIn(after).map((name) => ({
      name,
      rxBytesPerSec: perSec('network_receive_bytes_total', name),
      txBytesPerSec: perSec('network_transmit_bytes_total', name),
      rxDropsPerSec: perSec('network_receive_drop_total', name),
      txDropsPerSec: perSec('network_transmit_drop_total', name),
    })),
    tcp: {
      retransmitsPerSec: perSec('netstat_Tcp_RetransSegs'),
      segmentsOutPerSec: perSec('netstat_Tcp_OutSegs'),
    },
    disks: devicesIn(after, 'disk_read_bytes_total').map(disk),
    kernel: Object.fromEntries(Object.entries(KERNEL).map(([rate, metric]) => [rate, perSec(metric)])),
  };
}
