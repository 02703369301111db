import { stopAll } from '../harness/base/child';
import { removeScratchFolders } from '../harness/base/folders';

/** Leaves no process or file behind, however the measurement ends. */
export async function runBenchmark(measure: () => Promise<void>): Promise<void> {
  const interrupt = (): never => process.exit(130);
  process.on('SIGINT', interrupt);
  try {
    await measure();
  } finally {
    await stopAll();
    removeScratchFolders();
    process.off('SIGINT', interrupt);
  }
}
