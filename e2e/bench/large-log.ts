import { closeSync, openSync, readdirSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { maximum } from '../../src-main/model/base/statistics';
import { scratchFolder } from '../harness/base/folders';
import { startSparkApp } from '../harness/spark/spark-app';

/** Large logs, constructed by repeating a real run's work: Spark would take an hour to run a million tasks here. */

export interface LargeLog {
  appId: string;
  bytes: number;
  tasks: number;
  stages: number;
}

/** Every id and time that must differ from one repeat to the next. */
const SHIFTED =
  /("(?:Task ID|Stage ID|Job ID|executionId|rootExecutionId)":|"spark\.sql\.execution\.(?:root\.)?id":"|"(?:Launch Time|Finish Time|Submission Time|Completion Time|time)":)(\d+)|("Stage IDs":\[|"Parent IDs":\[(?=[\d,]*\],"Details"))([\d,]+)/g;

/** The lines of a real run of two SQL aggregations of 500 tasks each. */
export async function realRunLines(): Promise<string[]> {
  const folder = scratchFolder();
  const spark = await startSparkApp({
    'spark.eventLog.enabled': 'true',
    'spark.eventLog.dir': folder,
    'spark.eventLog.compress': 'false',
    'spark.eventLog.rolling.enabled': 'false',
  });
  await spark.run({ workload: 'group_rows', arguments: { jobs: 2, tasks: 500 } });
  await spark.finish();
  return readFileSync(join(folder, readdirSync(folder).find((name) => !name.startsWith('.')) ?? ''), 'utf8')
    .trimEnd()
    .split('\n');
}

function counterOf(field: string): string {
  return /Task/.test(field)
    ? 'task'
    : /Stage|Parent/.test(field)
      ? 'stage'
      : /Job/.test(field)
        ? 'job'
        : /execution/i.test(field)
          ? 'query'
          : 'time';
}

/** Repeats all between the first job or query and the application's end, until `isEnough`. */
export function writeLargeLog(
  path: string,
  lines: string[],
  appId: string,
  isEnough: (log: LargeLog) => boolean,
): LargeLog {
  const first = lines.findIndex((line) => /^\{"Event":"[\w.]*(?:JobStart|SQLExecutionStart)"/.test(line));
  const work = `${lines.slice(first, -1).join('\n')}\n`;
  const numbersOf = (counter: string): number[] =>
    [...work.matchAll(SHIFTED)].flatMap(([, field, number]) =>
      field && counterOf(field) === counter ? Number(number) : [],
    );
  const times = numbersOf('time').filter((time) => time > 0);
  const steps = new Map(
    ['task', 'stage', 'job', 'query'].map((counter) => [counter, maximum(numbersOf(counter)) + 1]),
  );
  const periodMs = maximum(times) - (times[0] ?? 0) + 100;
  steps.set('time', periodMs);

  const countOf = (event: string): number => work.split(`{"Event":"SparkListener${event}"`).length - 1;
  const [tasks, stages] = [countOf('TaskEnd'), countOf('StageSubmitted')];
  const log = { appId, bytes: 0, tasks: 0, stages: 0 };
  const file = openSync(path, 'w');
  const write = (text: string): number => (log.bytes += writeSync(file, text));
  write(
    `${lines
      .slice(0, first)
      .join('\n')
      .replace(/"App ID":"[^"]*"/, `"App ID":"${appId}"`)}\n`,
  );
  let repeat = 0;
  for (; !isEnough(log); repeat++, log.tasks += tasks, log.stages += stages) {
    write(
      work.replace(SHIFTED, (_all, one?: string, number?: string, list?: string, numbers?: string) => {
        const counter = counterOf(one ?? list ?? '');
        const shifted = (text: string): number =>
          counter === 'time' && text === '0' ? 0 : Number(text) + repeat * (steps.get(counter) ?? 0);
        return (one ?? list ?? '') + (number ?? numbers ?? '').split(',').map(shifted).join();
      }),
    );
  }
  write(`{"Event":"SparkListenerApplicationEnd","Timestamp":${(times[0] ?? 0) + repeat * periodMs}}\n`);
  closeSync(file);
  return log;
}
