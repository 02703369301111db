import { createInterface } from 'node:readline';
import { log } from '../../hub/process/launch';
import { counted } from '../../model/base/units';
import { redactText } from '../../model/run/redaction';
import { formatPrediction } from '../../model/tuning/comparison-rows';
import { SIDE_EFFECTS, trialName } from '../../model/tuning/experiment';
import { describeRun, settingLines, trialRow } from '../../model/tuning/experiment-rows';
import { outputPath, type StoredExperiment } from '../../tuning/experiment-store';
import { readOutput } from '../../tuning/job-process';
import type { LoopOptions } from '../../tuning/loop';

const FAILURE_OUTPUT = { bytes: 8000, lines: 12 };

export interface Dialogue extends Pick<
  LoopOptions,
  'confirm' | 'onStart' | 'onRun' | 'onSettled' | 'onNotice'
> {
  /** Standard input ended without an answer. */
  wasUnanswered(): boolean;
  close(): void;
}

/** What `stokehold tune` says on standard error, and asks. */
export function startDialogue(stored: StoredExperiment, isAgreed: boolean, signal: AbortSignal): Dialogue {
  const { experiment } = stored;
  // As no terminal, so that Ctrl-C stays a signal.
  const input = isAgreed ? undefined : createInterface({ input: process.stdin, terminal: false, signal });
  const answers = input?.[Symbol.asyncIterator]();
  let wasUnanswered = false;
  let hasWarned = false;
  return {
    async confirm({ change, trial, runs }) {
      log(
        trial === 0
          ? `The baseline: ${counted(runs, 'run')}.`
          : `Trial ${trial}, ${counted(runs, 'run')}: ${change.title}.`,
      );
      for (const line of settingLines(change)) log(`  ${line}`);
      if (change.predicted) log(`  Predicted saving: ${formatPrediction(experiment.aim, change.predicted)}`);
      if (answers || !hasWarned) log(SIDE_EFFECTS);
      hasWarned = true;
      if (!answers) return true;
      process.stderr.write('Run the job? [y/N] ');
      const answer = await answers.next();
      if (answer.done || !process.stdin.isTTY) process.stderr.write('\n');
      signal.throwIfAborted();
      wasUnanswered = answer.done === true;
      return !answer.done && /^y(es)?$/i.test(answer.value.trim());
    },
    onStart({ run, trial, done, total }) {
      log(
        `${done + 1} of ${total}: running ${trialName(trial)}, with its output in ${outputPath(stored, run)}`,
      );
    },
    onRun(run) {
      if (run.failure === null) {
        log(`  ${describeRun(experiment, run)}`);
        return;
      }
      log(`  The run ${run.failure}. Its output ends:`);
      const output = redactText(readOutput(outputPath(stored, run.number), 'end', FAILURE_OUTPUT.bytes));
      const telling = output.split('\n').filter((line) => line.trim() && !/ INFO |^\s+at /.test(line));
      for (const line of telling.slice(-FAILURE_OUTPUT.lines)) log(`  | ${line.slice(0, 300)}`);
    },
    onSettled(trial) {
      const { verdict, decision } = trialRow(experiment, trial);
      if (trial.number > 0) log(`${verdict} Trial ${trial.number} is ${decision}.`);
    },
    onNotice: log,
    wasUnanswered: () => wasUnanswered,
    close: () => input?.close(),
  };
}
