import type { Reading } from '../../src-main/model/nodes/node';

/** Where the kernel's files are: tests and containers put them elsewhere. */
export interface Roots {
  proc: string;
  sys: string;
}

export interface Collector {
  name: string;
  /**
   * Rates are since the previous call, so the first call only sets a baseline. No data is not an error. `soFar` is
   * what earlier collectors have given at once for the same sample.
   */
  read(nowMs: number, soFar?: Reading): Reading | Promise<Reading>;
}

export function rounded(value: number, digits: number): number {
  const scale = 10 ** digits;
  return Math.round(value * scale) / scale;
}
