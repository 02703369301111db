import { counted } from '../../../model/base/units';
import type { Executor, Gap } from '../../../model/run/run';
import { numberSetting } from '../../../model/run/spark-settings';
import type { Task } from '../../../model/run/task';
import { peakHeapBytesOf } from './task-event';
import { createChanges, type LogContext, type Tracker } from './tracker';

/** Spark 1 calls the driver `<driver>` in some events. */
export const executorIdOf = (id: string): string => (id === '<driver>' ? 'driver' : id);

export function trackExecutors(log: LogContext): Tracker {
  const executors = createChanges<string, Executor>();
  const cpusOfProfile = new Map<number | undefined, number | undefined>();
  const registered = new Set<string>();
  /** For executors that the log never introduces, as none before 1.3 does: how many tasks each is running. */
  const unregistered = new Map<string, number>();

  function executorAt(givenId: string, host: string, addedMs?: number): Executor {
    const id = executorIdOf(givenId);
    return executors.edit(id) ?? executors.put(id, { id, host, cores: 0, slots: 0, addedMs });
  }

  function notePeak(id: string, metrics: unknown): void {
    const bytes = peakHeapBytesOf(metrics);
    const known = executors.all.get(id);
    if (bytes !== undefined && known && bytes > (known.peakHeapBytes ?? 0))
      executorAt(id, known.host).peakHeapBytes = bytes;
  }

  function countUnregistered({ executorId, host, launchMs }: Task, change: number): void {
    if (registered.has(executorId)) return;
    const running = Math.max(0, (unregistered.get(executorId) ?? 0) + change);
    unregistered.set(executorId, running);
    const executor = executorAt(executorId, host, launchMs);
    executor.slots = executor.cores = Math.max(executor.slots, running, 1);
  }

  return {
    on: {
      ResourceProfileAdded(event) {
        cpusOfProfile.set(event['Resource Profile Id'], event['Task Resource Requests'].cpus?.Amount);
      },
      ExecutorAdded({ 'Executor ID': id, 'Executor Info': info, Timestamp: timeMs }) {
        const executor = executorAt(id, info.Host, log.saw(timeMs));
        const taskCpus =
          cpusOfProfile.get(info['Resource Profile Id']) ??
          numberSetting(log.settings, 'spark.task.cpus') ??
          1;
        executor.cores = info['Total Cores'];
        executor.slots = Math.floor(executor.cores / Math.max(1, taskCpus));
        registered.add(executor.id);
        unregistered.delete(executor.id);
      },
      BlockManagerAdded({ 'Block Manager ID': manager, 'Maximum Memory': bytes, Timestamp: timeMs }) {
        const executor = executorAt(manager['Executor ID'], manager.Host, log.saw(timeMs));
        executor.host = manager.Host.replace(/^\[(.*)]$/, '$1');
        executor.unifiedMemoryBytes = bytes || undefined;
      },
      ExecutorRemoved(event) {
        const executor = executors.edit(event['Executor ID']);
        const timeMs = log.saw(event.Timestamp) ?? log.lastMs;
        // A lost executor is often reported twice, and the first says when.
        if (!executor || executor.removedMs !== undefined) return;
        executor.removedMs = Math.max(timeMs, executor.addedMs ?? 0);
        executor.removeReason = event['Removed Reason'];
      },
      StageExecutorMetrics(event) {
        notePeak(event['Executor ID'], event['Executor Metrics']);
      },
    },
    taskStarted(task) {
      countUnregistered(task, 1);
    },
    taskEnded(task, _reason, event) {
      countUnregistered(task, -1);
      notePeak(task.executorId, event['Task Executor Metrics']);
    },
    flush(update) {
      update.executors = executors.take().map((executor) => ({ ...executor }));
    },
    gaps(): Gap[] {
      if (unregistered.size === 0) return [];
      const message = `The log does not give the cores of ${counted(unregistered.size, 'executor')}, so they are taken from the most tasks seen to run at once.`;
      return [{ kind: 'unknown-cores', message }];
    },
  };
}
