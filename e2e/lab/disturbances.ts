import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { start, type Child } from '../harness/base/child';
import { scratchFolder } from '../harness/base/folders';
import type { Worker } from '../harness/spark/cluster';
import { PYTHON } from '../harness/spark/spark-install';
import type { Disturbance } from './scenarios/scenario';

/** No hog outlasts this, whatever becomes of the run. */
const HOG_SECONDS = '90';
/** With an equal share each, they leave the executor a quarter of its core. */
const CPU_HOGS = 3;

function killExecutor(worker: Worker): void {
  // The worker leads a process group, which holds nothing but what it has started.
  const group = String(worker.daemon().process.pid);
  const found = execFileSync('pgrep', ['--pgroup', group, '--full', 'CoarseGrainedExecutorBackend']);
  process.kill(parseInt(found.toString(), 10), 'SIGKILL');
}

/** Returns the processes that it started, for the caller to stop. */
export function disturb(kind: Disturbance['kind'], worker: Worker): Child[] {
  const hog = (...command: string[]): Child =>
    start([...worker.pinned, 'timeout', '--foreground', HOG_SECONDS, ...command]);
  switch (kind) {
    case 'cpu-hog':
      return Array.from({ length: CPU_HOGS }, () => hog('sha512sum', '/dev/zero'));
    case 'disk-hog':
      return [hog(PYTHON, join(import.meta.dirname, 'disk-hog.py'), scratchFolder())];
    case 'kill-executor':
      killExecutor(worker);
      return [];
  }
}
