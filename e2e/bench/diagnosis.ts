import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { diagnose } from '../../src-main/analysis/diagnosis/diagnose';
import { quantile } from '../../src-main/model/base/statistics';
import { formatCount, formatDuration } from '../../src-main/model/base/units';
import type { Report } from '../../src-main/model/diagnosis/report';
import { removeScratchFolders } from '../harness/base/folders';
import { CLI, runToEnd } from '../harness/product/product';
import { createLargeRun } from './large-run';

/** How long a diagnosis of a million tasks takes, and how well the replay reproduces the public logs. */

const REPEATS = 3;
/** Groups of stages, stages at once in each, and tasks in each stage. */
const SHAPES: [groups: number, together: number, tasks: number][] = [
  [1, 1, 1_000_000],
  [1, 20, 50_000],
  [200, 1, 5000],
  [2000, 1, 500],
];

const row = (...cells: string[]): void => {
  console.log(`| ${cells.join(' | ')} |`);
};

function timed(work: () => unknown): number {
  const beganMs = performance.now();
  work();
  return performance.now() - beganMs;
}

function speed([groups, together, tasks]: (typeof SHAPES)[number]): void {
  const large = createLargeRun();
  for (let group = 0; group < groups; group++) large.addStages(together, tasks);
  const whole = Array.from({ length: REPEATS }, () => timed(() => diagnose(large)));
  const { findings } = diagnose(large);

  const memory = {};
  large.addStages(1, 8000);
  diagnose(large, { memory });
  const passes = Array.from({ length: REPEATS + 2 }, () => {
    large.addStages(1, 400);
    return timed(() => diagnose(large, { memory }));
  });
  row(
    `${formatCount(groups * together)} of ${formatCount(tasks)} tasks${together > 1 ? ', all at once' : ''}`,
    String(findings.length),
    `${formatDuration(quantile(whole, 0.5))} (at most ${formatDuration(Math.max(...whole))})`,
    formatDuration(quantile(passes, 0.5)),
  );
}

async function replayErrors(folder: string): Promise<void> {
  const names = Object.keys(JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8')) as object);
  const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;
  const [errors, stageErrors]: [number[], number[]] = [[], []];
  row('Log', 'Duration', 'Error', 'Error within stages', 'Findings');
  row(...Array<string>(5).fill('---'));
  for (const name of names) {
    const { stdout } = await runToEnd([...CLI, 'analyze', '--json', join(folder, name)]);
    const { app, replay, findings } = JSON.parse(stdout) as Report;
    if (!replay) throw new Error(`${name} could not be replayed.`);
    errors.push(replay.error);
    stageErrors.push(replay.stageError);
    const found = findings.map(({ id, severity }) => (severity === 'info' ? `(${id})` : id));
    row(
      `\`${basename(name)}\``,
      formatDuration(app.durationMs),
      percent(replay.error),
      percent(replay.stageError),
      found.join(', '),
    );
  }
  row('**Median**', '', percent(quantile(errors, 0.5)), percent(quantile(stageErrors, 0.5)), '');
}

row('Stages', 'Findings', 'Whole diagnosis', 'One more pass, live');
row(...Array<string>(4).fill('---'));
for (const shape of SHAPES) speed(shape);
console.log();
const publicLogs = process.env.STOKEHOLD_PUBLIC_LOGS;
if (publicLogs) await replayErrors(publicLogs).finally(removeScratchFolders);
else console.log('Set STOKEHOLD_PUBLIC_LOGS to measure the replay on the public logs.');
