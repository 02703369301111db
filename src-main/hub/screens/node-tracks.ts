import { maximum, sum } from '../../model/base/statistics';
import { cell, putRow } from '../../model/base/table';
import type { Span } from '../../model/diagnosis/timeline';
import { KERNEL_RATES, type Inventory, type NodeSample } from '../../model/nodes/node';
import {
  appendSample,
  createNodeSeries,
  createSeries,
  type Metric,
  type NodeSeries,
  type Series,
} from '../../model/nodes/node-series';
import type { NodeStore } from '../../store/node-store';
import { readNewSamples } from '../observing/series-cache';
import type { NodeTracks } from './api-types';
import { CPU_METRICS, spansOf, type Window } from './spans';

const DISK_COLUMNS = ['readBytesPerSec', 'writeBytesPerSec', 'queueDepth', 'latencyMs'] as const;
const COUNTERS = [...KERNEL_RATES, 'retransmitsPerSec'] as const;
const MOST_PROCESSES = 100;
/** All cores together get no more spans than this. */
const MOST_CORE_SPANS = 16_000;

/** One node's samples with every core and disk, which the rules do without. */
export interface NodeHistory extends NodeSeries {
  cores: Map<number, Series<'busy'>>;
  disks: Map<string, Series<(typeof DISK_COLUMNS)[number]>>;
}

export function createNodeHistory(inventory: Inventory): NodeHistory {
  return { ...createNodeSeries(inventory), cores: new Map(), disks: new Map() };
}

function append(history: NodeHistory, sample: NodeSample): void {
  const { timeMs, intervalMs } = sample;
  appendSample(history, sample);
  for (const [id, user, sys, , irq, steal] of sample.cores ?? []) {
    const series = history.cores.get(id) ?? createSeries(['busy']);
    history.cores.set(id, series);
    putRow(series, { timeMs, intervalMs, busy: Math.min(100, user + sys + (irq ?? 0) + (steal ?? 0)) / 100 });
  }
  for (const disk of sample.disks ?? []) {
    const series = history.disks.get(disk.name) ?? createSeries(DISK_COLUMNS);
    history.disks.set(disk.name, series);
    putRow(series, Object.assign({ timeMs, intervalMs }, disk));
  }
}

export function extendHistory(
  history: NodeHistory,
  source: Pick<NodeStore, 'samples'>,
  times: { fromMs: number; toMs: number },
): void {
  readNewSamples(source, history, times, append.bind(undefined, history));
}

function processesOf(
  { processes }: NodeHistory,
  window: Window,
  clockOffsetMs: number,
): NodeTracks['processes'] {
  return Array.from(processes.values(), ({ samples, ...identity }) => {
    const rows = Array.from({ length: samples.length }, (_, row) => row).filter((row) => {
      const endMs = cell(samples, 'timeMs', row) - clockOffsetMs;
      return endMs > window.fromMs && endMs - cell(samples, 'intervalMs', row) < window.toMs;
    });
    const totalMs = (name: 'cpuCores' | 'sysCores'): number =>
      Math.round(sum(rows.map((row) => cell(samples, name, row) * cell(samples, 'intervalMs', row))));
    const peakCores = maximum(rows.map((row) => cell(samples, 'cpuCores', row)));
    return { ...identity, cpuMs: totalMs('cpuCores'), sysMs: totalMs('sysCores'), peakCores };
  })
    .filter(({ peakCores }) => peakCores >= 0)
    .sort((a, b) => b.cpuMs - a.cpuMs)
    .slice(0, MOST_PROCESSES);
}

/** On the clock that is `clockOffsetMs` behind the samples'. */
export function nodeTracks(history: NodeHistory, window: Window, clockOffsetMs: number): NodeTracks {
  const { inventory, samples, cores, links, disks } = history;
  const spans = <Name extends string>(series: Series<Name>, ...names: Name[]): Span[] =>
    spansOf(series, names, window, clockOffsetMs);
  const coarser = { ...window, points: Math.max(10, Math.min(window.points, MOST_CORE_SPANS / cores.size)) };
  return {
    inventory,
    cpu: spans<Metric>(samples, ...CPU_METRICS),
    memory: spans<Metric>(samples, 'memoryUsedBytes', 'swapUsedBytes'),
    cores: Array.from(cores, ([id, series]) => ({
      id,
      spans: spansOf(series, ['busy'], coarser, clockOffsetMs),
    })),
    links: Array.from(links, ([name, series]) => {
      const bitsPerSec = inventory.links.find((link) => link.name === name)?.bitsPerSec;
      const capacityBytesPerSec = bitsPerSec && bitsPerSec / 8;
      return { name, capacityBytesPerSec, spans: spans(series, 'rxBytesPerSec', 'txBytesPerSec') };
    }),
    disks: Array.from(disks, ([name, series]) => ({
      name,
      traffic: spans(series, 'readBytesPerSec', 'writeBytesPerSec'),
      queue: spans(series, 'queueDepth'),
      latency: spans(series, 'latencyMs'),
    })),
    kernel: COUNTERS.filter((metric) => samples.columns[metric].some((rate) => rate > 0)).map((metric) => ({
      metric,
      spans: spans<Metric>(samples, metric),
    })),
    processes: processesOf(history, window, clockOffsetMs),
  };
}
