import { highestBy, sum } from '../base/statistics';
import { createTable, putRow, type Row, type Table } from '../base/table';
import { KERNEL_RATES, type Inventory, type NodeSample, type ProcessIdentity, type Reading } from './node';

const METRICS = [
  'cpuUser',
  'cpuSys',
  'cpuIowait',
  'cpuIrq',
  'cpuSteal',
  'cpuThrottled',
  'cpuBusy',
  'memoryUsedBytes',
  'memoryAvailableBytes',
  'swapUsedBytes',
  'rxBytesPerSec',
  'txBytesPerSec',
  'retransmitsPerSec',
  'segmentsOutPerSec',
  'diskReadBytesPerSec',
  'diskWriteBytesPerSec',
  'diskQueueDepth',
  'diskLatencyMs',
  ...KERNEL_RATES,
] as const;

export type Metric = (typeof METRICS)[number];

/** Rows in time order, each describing the `intervalMs` that ended at `timeMs`. */
export type Series<Name extends string> = Table<Name | 'timeMs' | 'intervalMs'>;
export type LinkSeries = Series<'rxBytesPerSec' | 'txBytesPerSec'>;

export interface ProcessSeries extends ProcessIdentity {
  samples: Series<'cpuCores' | 'sysCores' | 'ioCallsPerSec'>;
}

export interface NodeSeries {
  inventory: Inventory;
  samples: Series<Metric>;
  links: Map<string, LinkSeries>;
  processes: Map<string, ProcessSeries>;
}

/** A total is known only when each of its parts is. */
function total<Part>(
  parts: Part[] | undefined,
  valueOf: (part: Part) => number | undefined,
): number | undefined {
  const values = parts?.map((part) => valueOf(part) ?? NaN) ?? [];
  return values.length === 0 || values.some(Number.isNaN) ? undefined : sum(values);
}

/** A reading as one number a metric, with links and disks added up. Queue and latency are the busiest disk's. */
export function summarise({ cpu, memory, links, tcp, disks, kernel }: Reading): Row<Metric> {
  const busiest = highestBy(disks ?? [], (disk) => disk.queueDepth ?? NaN);
  return {
    cpuUser: cpu?.user,
    cpuSys: cpu?.sys,
    cpuIowait: cpu?.iowait,
    cpuIrq: cpu?.irq,
    cpuSteal: cpu?.steal,
    cpuThrottled: cpu?.throttled,
    cpuBusy: cpu && Math.min(1, cpu.user + cpu.sys + (cpu.irq ?? 0) + (cpu.steal ?? 0)),
    memoryUsedBytes: memory?.usedBytes,
    memoryAvailableBytes: memory?.availableBytes,
    swapUsedBytes: memory?.swapUsedBytes,
    rxBytesPerSec: total(links, (link) => link.rxBytesPerSec),
    txBytesPerSec: total(links, (link) => link.txBytesPerSec),
    diskReadBytesPerSec: total(disks, (disk) => disk.readBytesPerSec),
    diskWriteBytesPerSec: total(disks, (disk) => disk.writeBytesPerSec),
    diskQueueDepth: busiest?.queueDepth,
    diskLatencyMs: busiest?.latencyMs,
    ...tcp,
    ...kernel,
  };
}

export function createSeries<Name extends string>(names: readonly Name[]): Series<Name> {
  return createTable(['timeMs', 'intervalMs', ...names]);
}

export function createNodeSeries(inventory: Inventory): NodeSeries {
  return { inventory, samples: createSeries(METRICS), links: new Map(), processes: new Map() };
}

export function appendSample(series: NodeSeries, sample: NodeSample): void {
  const when = { timeMs: sample.timeMs, intervalMs: sample.intervalMs };
  putRow(series.samples, Object.assign(summarise(sample), when));
  for (const link of sample.links ?? []) {
    const samples = series.links.get(link.name) ?? createSeries(['rxBytesPerSec', 'txBytesPerSec']);
    series.links.set(link.name, samples);
    putRow(samples, Object.assign({}, when, link));
  }
  for (const process of sample.processes ?? []) {
    const { pid, name, role, appId, executorId } = process;
    const key = `${pid} ${name}`;
    const known = series.processes.get(key) ?? {
      pid,
      name,
      role,
      appId,
      executorId,
      samples: createSeries(['cpuCores', 'sysCores', 'ioCallsPerSec']),
    };
    series.processes.set(key, known);
    putRow(known.samples, Object.assign({}, when, process));
  }
}

/** What the links carry together in each direction, if every speed is known. */
export function networkCapacityBytesPerSec(inventory: Inventory): number | undefined {
  return total(inventory.links, (link) => link.bitsPerSec && link.bitsPerSec / 8);
}
