import { readdirSync, readFileSync } from 'node:fs';
import { sum } from '../../../src-main/model/base/statistics';
import type { Child } from './child';

/** What a process has used, from /proc. */

/** Of its threads, to the nanosecond: ticks are too coarse for a process that is awake for a millisecond a second. */
export function cpuMsOf(child: Child): number {
  return threadCpuMs(child.process.pid ?? 0, '');
}

/** Of the threads whose names begin so. One that ends meanwhile counts as none. */
export function threadCpuMs(pid: number, name: string): number {
  const tasks = `/proc/${pid}/task`;
  const msOf = (id: string): number => {
    const read = (file: string): string => readFileSync(`${tasks}/${id}/${file}`, 'utf8');
    try {
      return read('comm').startsWith(name) ? Number.parseInt(read('schedstat')) / 1e6 : 0;
    } catch {
      return 0;
    }
  };
  return sum(readdirSync(tasks).map(msOf));
}

/** `RssAnon` is its private memory, and `VmHWM` the peak of all that was resident. */
export function memoryOf(child: Child, field: 'RssAnon' | 'VmHWM'): number {
  return memoryOfPid(child.process.pid ?? 0, field);
}

export function memoryOfPid(pid: number, field: 'RssAnon' | 'VmHWM'): number {
  return (
    1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1])
  );
}

/** In ticks of 10 ms, but with the threads that have ended. */
export function processCpuMs(pid: number): number {
  const [user, sys] = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .replace(/.*\) /s, '')
    .split(' ')
    .slice(11, 13);
  return 10 * (Number(user) + Number(sys));
}
