import { Option, type Command } from 'commander';
import { compareRuns } from '../../analysis/compare/compare';
import { profileOf } from '../../analysis/compare/profile';
import { EXIT } from '../../hub/process/launch';
import type { Aim } from '../../model/tuning/comparison';
import type { RunProfile } from '../../model/tuning/run-profile';
import { renderComparisonHtml } from '../../report/comparison-html';
import { renderComparison } from '../../report/comparison-text';
import { withConnectionOptions } from '../options/connection-options';
import {
  aimOption,
  repeatable,
  withDataDir,
  withThresholds,
  type DataFlags,
} from '../options/shared-options';
import { eachRun, type SourceFlags } from '../reading/run-source';
import { asJson, writePage } from '../terminal/results';
import { cancellable } from '../terminal/signals';

interface Flags extends DataFlags, SourceFlags {
  before?: string[];
  after?: string[];
  aim: Aim;
  json?: boolean;
  html?: string;
  failOn?: 'slower' | 'not-faster';
}

async function profilesIn(sources: string[], flags: Flags, signal: AbortSignal): Promise<RunProfile[]> {
  const profiles: RunProfile[] = [];
  await eachRun(sources, flags, signal, ({ observed }) => {
    profiles.push(profileOf(observed, flags.threshold));
  });
  return profiles;
}

export function addCompare(program: Command): void {
  withConnectionOptions(withThresholds(withDataDir(program.command('compare'))))
    .description('Says whether a change made a job faster, and what else it changed.')
    .argument('<before>', 'a run as analyze takes it, or a folder of repeats')
    .argument('<after>', 'the same, after the change')
    .option('--before <source>', 'a further repeat from before the change; repeatable', repeatable)
    .option('--after <source>', 'a further repeat from after it; repeatable', repeatable)
    .addOption(aimOption())
    .option('--json', 'print JSON')
    .option('--html <file>', 'also write the comparison as one web page, with the timelines overlaid')
    .addOption(
      new Option(
        '--fail-on <verdict>',
        'exit with 1 on this verdict, or if a run after the change failed',
      ).choices(['slower', 'not-faster']),
    )
    .action((before: string, after: string, flags: Flags) =>
      cancellable(async (signal) => {
        const comparison = compareRuns(
          await profilesIn([before, ...(flags.before ?? [])], flags, signal),
          await profilesIn([after, ...(flags.after ?? [])], flags, signal),
          flags.aim,
        );
        process.stdout.write(flags.json ? asJson(comparison) : renderComparison(comparison));
        if (flags.html !== undefined) writePage(flags.html, await renderComparisonHtml(comparison));
        const { verdict, after: later } = comparison;
        const hasFailed = later.runs.some(({ outcome }) => outcome.status === 'failed');
        if (
          flags.failOn === 'slower' ? verdict === 'slower' || hasFailed : flags.failOn && verdict !== 'faster'
        )
          process.exitCode = EXIT.failOnTripped;
      }),
    );
}
