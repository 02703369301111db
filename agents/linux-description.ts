import { execFile } from 'node:child_process';
import { cpus } from 'node:os';
import { readOptional } from './collectors/kernel-files';
import { PATIENCE_MS, type Description } from './description';

/** As `describeMachine`, without the library, which a copied agent does not have. */
export function describeLinux(): Promise<Description> {
  const distribution = /^PRETTY_NAME="?([^"\n]*)/m.exec(readOptional('/etc/os-release') ?? '')?.[1];
  const cpuModel = cpus()[0]?.model.trim();
  return new Promise((resolve) => {
    execFile('hostname', ['-f'], { timeout: PATIENCE_MS }, (error, stdout) => {
      resolve({ fullName: (!error && stdout.trim()) || undefined, distribution, cpuModel });
    });
  });
}
