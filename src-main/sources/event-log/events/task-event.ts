import { keptText } from '../../../model/run/redaction';
import { deriveTimes, LOCALITIES, type Task } from '../../../model/run/task';
import type { Json } from './layout';
import { timeOf } from './schemas';

/** Task events are checked by hand rather than by schema, as a log can hold millions. */

const NS_PER_MS = 1e6;

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;
const amount = (value: unknown): number | undefined =>
  typeof value === 'number' && value >= 0 && value < Infinity ? value : undefined;
const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

function millisecondsOf(nanoseconds: unknown): number | undefined {
  const value = amount(nanoseconds);
  return value && value / NS_PER_MS;
}

/** Spark 1 leaves out a group of metrics that the task had no use for, which is as good as zero. */
const UNUSED: Json = Object.fromEntries(
  [
    ...['Bytes Read', 'Records Read', 'Bytes Written', 'Records Written'],
    ...['Fetch Wait Time', 'Local Bytes Read', 'Remote Bytes Read', 'Total Records Read'],
    ...['Shuffle Bytes Written', 'Shuffle Records Written', 'Shuffle Write Time'],
  ].map((name) => [name, 0]),
);
const NONE: Json = {};

/** The task of a TaskStart, or of a TaskEnd if it has a `reason`. Undefined if the event lacks what names one. */
export function taskOf(event: Json, reason?: Json): Task | undefined {
  const info = event['Task Info'];
  if (!isObject(info)) return undefined;
  const taskId = amount(info['Task ID']);
  const stageId = amount(event['Stage ID']);
  const launchMs = timeOf(info['Launch Time']);
  const executorId = text(info['Executor ID']);
  if (
    taskId === undefined ||
    !Number.isSafeInteger(taskId) ||
    stageId === undefined ||
    launchMs === undefined ||
    executorId === undefined
  )
    return undefined;

  const finishMs = reason && timeOf(info['Finish Time']);
  const metrics = isObject(event['Task Metrics']) ? event['Task Metrics'] : NONE;
  const group = (value: unknown): Json => (isObject(value) ? value : metrics === NONE ? NONE : UNUSED);
  const input = group(metrics['Input Metrics']);
  const output = group(metrics['Output Metrics']);
  const read = group(metrics['Shuffle Read Metrics']);
  const written = group(metrics['Shuffle Write Metrics']);
  const task: Task = {
    taskId,
    stageId,
    stageAttempt: amount(event['Stage Attempt ID']) ?? 0,
    partitionIndex: amount(info.Index) ?? 0,
    attempt: amount(info.Attempt) ?? 0,
    launchMs,
    durationMs: finishMs && Math.max(0, finishMs - launchMs),
    executorId,
    host: text(info.Host) ?? '',
    status: reason ? statusOf(reason, info) : 'running',
    locality: LOCALITIES.find((locality) => locality === info.Locality),
    speculative: info.Speculative === true,
    error: reason && errorOf(reason),
    runMs: amount(metrics['Executor Run Time']),
    cpuMs: millisecondsOf(metrics['Executor CPU Time']),
    gcMs: amount(metrics['JVM GC Time']),
    deserializeMs: amount(metrics['Executor Deserialize Time']),
    resultSerializeMs: amount(metrics['Result Serialization Time']),
    resultBytes: amount(metrics['Result Size']),
    memorySpilledBytes: amount(metrics['Memory Bytes Spilled']),
    diskSpilledBytes: amount(metrics['Disk Bytes Spilled']),
    peakExecutionBytes: amount(metrics['Peak Execution Memory']),
    inputBytes: amount(input['Bytes Read']),
    inputRecords: amount(input['Records Read']),
    outputBytes: amount(output['Bytes Written']),
    outputRecords: amount(output['Records Written']),
    fetchWaitMs: amount(read['Fetch Wait Time']),
    shuffleLocalBytes: amount(read['Local Bytes Read']),
    shuffleRemoteBytes: amount(read['Remote Bytes Read']),
    shuffleReadRecords: amount(read['Total Records Read']),
    shuffleWriteBytes: amount(written['Shuffle Bytes Written']),
    shuffleWriteRecords: amount(written['Shuffle Records Written']),
    shuffleWriteMs: millisecondsOf(written['Shuffle Write Time']),
    gettingResultMs: undefined,
    schedulerDelayMs: undefined,
  };
  deriveTimes(task, timeOf(info['Getting Result Time']));
  return task;
}

export function reasonOf(taskEnd: Json): Json | undefined {
  const reason = taskEnd['Task End Reason'];
  return isObject(reason) && typeof reason.Reason === 'string' ? reason : undefined;
}

/** Zero, from a task too short to be sampled, is no measure. */
export function peakHeapBytesOf(metrics: unknown): number | undefined {
  return (isObject(metrics) && amount(metrics.JVMHeapMemory)) || undefined;
}

function statusOf({ Reason: reason }: Json, info: Json): Task['status'] {
  if (reason === 'Success' || reason === 'Resubmitted') return 'succeeded';
  return info.Killed === true || (info.Killed === undefined && reason === 'TaskKilled') ? 'killed' : 'failed';
}

function errorOf(reason: Json): string | undefined {
  if (reason.Reason === 'Success' || reason.Reason === 'Resubmitted') return undefined;
  const parts = [
    reason['Class Name'] ?? reason.Reason,
    reason.Description ?? reason.Message ?? reason['Loss Reason'],
  ];
  const summary = parts.filter((part) => typeof part === 'string').join(': ');
  return keptText.taskError(text(reason['Full Stack Trace']) ?? text(reason['Kill Reason']) ?? summary);
}
