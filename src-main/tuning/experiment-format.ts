import { z } from 'zod';
import { AIMS, VERDICTS } from '../model/tuning/comparison';
import {
  CHANGE_KINDS,
  MOST_REPEATS,
  type Experiment,
  type Launch,
  type Trial,
  type TrialRun,
} from '../model/tuning/experiment';
import { parseVersioned } from '../sources/versioned-file';

/** experiment.json. docs/reference/formats.md describes it. */

const FORMAT_VERSION = 1;

const count = z.int().min(0);
const text = z.string();

const launch: z.ZodType<Launch> = z.object({
  command: z.array(text).min(2),
  folder: text,
  repeat: z.int().min(1).max(MOST_REPEATS),
  timeoutMs: z.number().positive().optional(),
  logDir: text.optional(),
  historyUrl: text.optional(),
});

const trial: z.ZodType<Trial> = z.object({
  number: count,
  kind: z.enum(CHANGE_KINDS),
  title: text,
  note: text,
  settings: z.array(z.object({ key: text, current: text.nullable(), proposed: text.nullable() })),
  findingIds: z.array(text),
  predicted: z.object({ lowMs: z.number(), expectedMs: z.number(), highMs: z.number() }).nullable(),
  against: count.nullable(),
  decision: z.enum(['open', 'kept', 'reverted']),
  decidedByHand: z.boolean(),
  judgement: z
    .object({
      verdict: z.enum(VERDICTS),
      summary: text,
      ratio: z.number().nullable(),
      interval: z.object({ low: z.number(), high: z.number() }).nullable(),
      savedMs: z.number().nullable(),
      warnings: z.array(
        z.object({ kind: z.enum(['input', 'output', 'cluster', 'application', 'repeated']), message: text }),
      ),
    })
    .nullable(),
});

const app = z.object({
  ...{ id: text, name: text, startMs: z.number() },
  ...{ attemptId: text.optional(), sparkVersion: text.optional(), user: text.optional() },
});

const run: z.ZodType<TrialRun> = z.object({
  number: count,
  trial: count,
  round: count.nullable(),
  recorded: z.object({ app, durationMs: z.number(), coreMs: z.number() }).nullable(),
  failure: text.nullable(),
  overridden: z.array(z.object({ key: text, wanted: text, actual: text.nullable() })),
});

const file = z
  .object({
    version: z.literal(FORMAT_VERSION),
    name: text,
    aim: z.enum(AIMS),
    createdMs: z.number(),
    launch: launch.nullable(),
    trials: z.tuple([trial], trial),
    runs: z.array(run),
    progress: z
      .object({
        ...{
          run: count,
          trial: count,
          done: count,
          total: count,
          startedMs: z.number(),
          pid: z.int().positive(),
        },
        ...{ jobPid: z.int().positive().optional(), tag: text.optional(), appId: text.optional() },
      })
      .nullable(),
    status: text,
  })
  .refine(
    ({ trials }) =>
      trials.every(({ number, against }, place) => number === place && (against ?? -1) < number),
    'its trials are out of order',
  )
  .refine(({ trials, runs }) => runs.every((one) => one.trial < trials.length), 'a run belongs to no trial');

export function experimentText({
  name,
  aim,
  createdMs,
  launch,
  trials,
  runs,
  progress,
  status,
}: Experiment): string {
  const stored = { version: FORMAT_VERSION, name, aim, createdMs, launch, trials, runs, progress, status };
  return `${JSON.stringify(stored, null, 2)}\n`;
}

export function parseExperiment(id: number, path: string, bytes: Buffer): Experiment {
  const stored = parseVersioned(path, bytes, FORMAT_VERSION, file, 'Repair it, or delete its folder.');
  const { name, aim, createdMs, launch, trials, runs, progress, status } = stored;
  return { id, name, aim, createdMs, launch, trials, runs, progress, status };
}
