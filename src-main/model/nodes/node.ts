/** What agents measure. A value that is not known is absent, never zero. */

/** The part of the machine that the CPU, memory and process figures describe. */
export type Scope =
  { kind: 'host' } | { kind: 'cpuset'; cpus: number[] } | { kind: 'cgroup'; path: string; version: 1 | 2 };

export interface Inventory {
  /** The node's name in Stokehold, unique within a hub. */
  host: string;
  /** Every name and address by which Spark might know the machine. */
  names: string[];
  addresses: string[];
  scope: Scope;
  /** Cores within the scope; a fraction under a cgroup quota. */
  cores: number;
  memoryBytes: number;
  links: { name: string; bitsPerSec?: number; speedOverridden?: boolean }[];
  disks: { name: string; sizeBytes?: number; rotational?: boolean }[];
  platform: string;
  kernel: string;
  distribution?: string;
  cpuModel?: string;
  bootId?: string;
  /** Transparent huge page modes, such as `always`, `madvise` or `never`. */
  thp?: { enabled: string; defrag: string };
  /** Set if the figures are node_exporter's and not an agent's. */
  source?: 'prometheus';
}

/** Shares of the scope's cores, from 0 to 1. */
export interface CpuReading {
  user: number;
  sys: number;
  iowait?: number;
  /** Hard and soft interrupts. */
  irq?: number;
  steal?: number;
  /** The share of a cgroup's scheduling periods in which it ran out of quota. */
  throttled?: number;
}

export const MOST_CORES = 2048;

/** Whole percentages in a tuple, as cores make up most of a large node's sample. */
export type CoreReading = [
  id: number,
  user: number,
  sys: number,
  iowait: number | null,
  irq: number | null,
  steal: number | null,
];

export interface MemoryReading {
  usedBytes: number;
  availableBytes: number;
  swapUsedBytes?: number;
  swapTotalBytes?: number;
}

export interface LinkReading {
  name: string;
  rxBytesPerSec?: number;
  txBytesPerSec?: number;
  rxDropsPerSec?: number;
  txDropsPerSec?: number;
}

/** The kernel counts TCP segments for a network namespace, not for each link. */
export interface TcpReading {
  retransmitsPerSec?: number;
  segmentsOutPerSec?: number;
}

export interface DiskReading {
  name: string;
  readBytesPerSec?: number;
  writeBytesPerSec?: number;
  readsPerSec?: number;
  writesPerSec?: number;
  /** Mean time of the requests that completed; absent when none did. */
  latencyMs?: number;
  queueDepth?: number;
}

export const KERNEL_RATES = [
  'contextSwitchesPerSec',
  'faultsPerSec',
  'majorFaultsPerSec',
  'swapInPagesPerSec',
  'swapOutPagesPerSec',
  'thpFaultsPerSec',
  'thpFallbacksPerSec',
  'thpCollapsesPerSec',
  'compactionStallsPerSec',
] as const;

export type KernelReading = Partial<Record<(typeof KERNEL_RATES)[number], number>>;

export interface ProcessIdentity {
  pid: number;
  name: string;
  /** An executor's or driver's figures include its child processes, such as Python workers. */
  role: 'executor' | 'driver' | 'other';
  appId?: string;
  executorId?: string;
}

export interface ProcessReading extends ProcessIdentity {
  cpuCores?: number;
  /** The part of `cpuCores` spent in the kernel. */
  sysCores?: number;
  rssBytes: number;
  /** Read and write system calls, which only the process's own user or root may see. */
  ioCallsPerSec?: number;
}

export interface Reading {
  cpu?: CpuReading;
  cores?: CoreReading[];
  memory?: MemoryReading;
  links?: LinkReading[];
  tcp?: TcpReading;
  disks?: DiskReading[];
  kernel?: KernelReading;
  processes?: ProcessReading[];
}

/** A reading of the `intervalMs` that ended at `timeMs` on the hub's clock. */
export interface NodeSample extends Reading {
  timeMs: number;
  intervalMs: number;
}

export interface Packed {
  /** The reading as its agent packed it, if all of it is sound. It spares the store packing it again. */
  packed?: Uint8Array;
}

/** Samples from one run of one agent, numbered so that a resent one can be told from a new one. */
export interface SampleBatch {
  host: string;
  sessionId: string;
  /** When they reached the hub. */
  receivedMs: number;
  samples: (NodeSample & Packed & { seq: number })[];
}

export interface NodeRecord {
  inventory: Inventory;
  /** The agent runs on the hub's own machine. */
  local: boolean;
}

/** A node as a recording holds it: already matched to the run's executors. */
export interface RecordedNode {
  inventory: Inventory;
  executorIds: string[];
}
