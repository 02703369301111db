export const MIB = 1024 * 1024;

export type Unit =
  'ms' | 'bytes' | 'bytesPerSec' | 'share' | 'perSec' | 'count' | 'coreMs' | 'coreHours' | 'gibHours';

function scaled(value: number, base: number, suffixes: readonly string[]): string {
  let step = 0;
  while (Math.abs(value) >= base ** (step + 1) && step < suffixes.length - 1) step++;
  const number = value / base ** step;
  return `${Number(number.toFixed(Math.abs(number) < 100 && step > 0 ? 1 : 0))} ${suffixes[step] ?? ''}`;
}

export function formatBytes(bytes: number): string {
  return scaled(bytes, 1024, ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB']);
}

export function formatMiB(mib: number): string {
  return formatBytes(mib * MIB);
}

/** Rates are decimal, as link speeds are: a gigabit link carries 125 MB/s. */
export function formatRate(bytesPerSec: number): string {
  return scaled(bytesPerSec, 1000, ['B/s', 'kB/s', 'MB/s', 'GB/s']);
}

export function formatLinkSpeed(bitsPerSec: number): string {
  return scaled(bitsPerSec, 1000, ['bit/s', 'kbit/s', 'Mbit/s', 'Gbit/s']);
}

export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 9950) return `${Number((ms / 1000).toFixed(1))} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `${Math.floor(seconds / 3600)} h ${Math.floor((seconds % 3600) / 60)} min`;
}

export function formatShare(share: number): string {
  return `${Math.round(share * 100)}%`;
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US', { maximumFractionDigits: count < 10 ? 1 : 0 });
}

function formatCoreTime(coreMs: number): string {
  if (coreMs < 600_000) return `${formatCount(coreMs / 1000)} core-seconds`;
  return coreMs < 7_200_000
    ? `${formatCount(coreMs / 60_000)} core-minutes`
    : `${formatCount(coreMs / 3_600_000)} core-hours`;
}

const FORMATS: Record<Unit, (value: number) => string> = {
  ms: formatDuration,
  bytes: formatBytes,
  bytesPerSec: formatRate,
  share: formatShare,
  perSec: (value) => `${formatCount(value)}/s`,
  count: formatCount,
  coreMs: formatCoreTime,
  coreHours: (value) => `${formatCount(value)} core-hours`,
  gibHours: (value) => `${formatCount(value)} GiB-hours`,
};

export function formatValue(value: number, unit: Unit): string {
  return FORMATS[unit](value);
}

/** "1 task", "2 tasks". */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** "a", "a and b", "a, b, c and 5 more". */
export function formatList(items: readonly (string | number)[], most = 3): string {
  const shown = items.length > most + 1 ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1) ?? ''}`;
}
