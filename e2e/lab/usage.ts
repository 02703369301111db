import { readdirSync, readFileSync } from 'node:fs';
import { sum } from '../../src-main/model/statistics';
import type { Child } from './child';

/** What a process has used, from /proc. */

const folderOf = ({ process }: Child): string => `/proc/${process.pid ?? 0}`;

/** Of its threads, to the nanosecond: ticks are too coarse for a process that is awake for a millisecond a second. */
export function cpuMsOf(child: Child): number {
  const tasks = `${folderOf(child)}/task`;
  return sum(
    readdirSync(tasks).map((id) => Number.parseInt(readFileSync(`${tasks}/${id}/schedstat`, 'utf8')) / 1e6),
  );
}

/** `RssAnon` is its private memory, and `VmHWM` the peak of all that was resident. */
export function memoryOf(child: Child, field: 'RssAnon' | 'VmHWM'): number {
  return (
    1024 *
    Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`${folderOf(child)}/status`, 'utf8'))?.[1])
  );
}
