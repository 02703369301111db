import type { ProcessIdentity, ProcessReading } from '../../src-main/model/nodes/node';

const BUSIEST_OTHERS = 5;
const LEAST_CORES = 0.02;

export type SparkRole = Pick<ProcessIdentity, 'role' | 'appId' | 'executorId'>;

/** Tells Spark's JVMs by their main class. Command lines can hold secrets, so only the two ids are taken. */
export function sparkRole(args: readonly string[]): SparkRole {
  const after = (flag: string): string | undefined =>
    args.includes(flag) ? args[args.indexOf(flag) + 1]?.slice(0, 200) : undefined;
  if (args.some((arg) => /^org\.apache\.spark\.[\w.]+ExecutorBackend$/.test(arg))) {
    return { role: 'executor', appId: after('--app-id'), executorId: after('--executor-id') };
  }
  const driver = /^org\.apache\.spark\.deploy\.(SparkSubmit|worker\.DriverWrapper|yarn\.ApplicationMaster)$/;
  return { role: args.some((arg) => driver.test(arg)) ? 'driver' : 'other' };
}

/** Every Spark process, and the busiest of the rest. */
export function worthSending(processes: ProcessReading[]): ProcessReading[] {
  const others = processes
    .filter((process) => process.role === 'other' && (process.cpuCores ?? 0) >= LEAST_CORES)
    .sort((a, b) => (b.cpuCores ?? 0) - (a.cpuCores ?? 0));
  return [...processes.filter((process) => process.role !== 'other'), ...others.slice(0, BUSIEST_OTHERS)];
}
