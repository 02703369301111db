import type { Command } from 'commander';
import { diagnose } from '../../analysis/diagnosis/diagnose';
import { hasSlots, machinesOf } from '../../analysis/facts/nodes/placement';
import type { Observation } from '../../analysis/facts/observation';
import { log } from '../../hub/process/launch';
import { buildTimeline } from '../../hub/screens/timeline';
import { InputError } from '../../model/base/errors';
import { counted } from '../../model/base/units';
import type { Severity } from '../../model/diagnosis/finding';
import type { Report } from '../../model/diagnosis/report';
import type { Timeline } from '../../model/diagnosis/timeline';
import type { WhatIf } from '../../model/diagnosis/what-if';
import { renderHtml } from '../../report/html';
import { buildReport, REPORT_SCHEMA_VERSION } from '../../report/report';
import { renderBrief, renderText } from '../../report/text';
import type { Skipped } from '../../sources/event-log/files/survey';
import { withThresholds, type DataFlags } from '../options/shared-options';
import { parseWhatIf } from '../options/what-if-option';
import { withRuns, withSourceOptions, type FoundRun, type SourceFlags } from '../reading/run-source';
import { asJson, failIfAny, failOnOption, writePage } from '../terminal/results';
import { cancellable } from '../terminal/signals';

const MOST_SKIPS_TOLD = 5;
const HOSTS_CHARTED = 6;
const CHART_POINTS = 400;

interface Flags extends DataFlags, SourceFlags {
  json?: boolean;
  html?: string;
  failOn?: Severity;
  verbose?: boolean;
  whatIf?: WhatIf[];
}

function reportOn(observed: Observation, { threshold, whatIf, failOn }: Flags): Report {
  const report = buildReport(observed.run, diagnose(observed, { thresholds: threshold, questions: whatIf }));
  failIfAny(report.findings, failOn);
  return report;
}

/** The hosts that findings name come first. */
function timelineFor(observed: Observation, { findings }: Report): Timeline {
  const named = findings.flatMap(({ hosts }) => [...hosts.slice(0, 2), ...hosts.slice(-2)]);
  const workers = machinesOf(observed)
    .filter(hasSlots)
    .map(({ host }) => host);
  const hosts = [...new Set([...named, ...workers])].slice(0, HOSTS_CHARTED);
  return buildTimeline(observed, { points: CHART_POINTS, hosts });
}

async function analyzeOne(run: FoundRun, flags: Flags): Promise<void> {
  const { report, timeline } = await run.read(({ observed }) => {
    const report = reportOn(observed, flags);
    return { report, timeline: flags.html === undefined ? undefined : timelineFor(observed, report) };
  });
  process.stdout.write(flags.json ? asJson(report) : renderText(report, flags.verbose));
  if (flags.html !== undefined && timeline) writePage(flags.html, await renderHtml(report, timeline));
}

/** A log that cannot be read is passed over, unless none can. */
async function analyzeMany(runs: FoundRun[], skipped: Skipped[], flags: Flags): Promise<void> {
  if (flags.html !== undefined)
    throw new InputError('--html writes the report of one application. Choose it with --app.');
  const reports: (Report & { source: string })[] = [];
  for (const run of runs) {
    try {
      const report = await run.read(({ observed }) => reportOn(observed, flags));
      reports.push({ ...report, source: run.name });
      if (!flags.json) process.stdout.write(renderBrief(report));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      log(`Skipped: ${error.message}`);
      skipped.push({ name: run.name, reason: error.message });
    }
  }
  if (reports.length === 0) throw new InputError(`None of the ${counted(runs.length, 'log')} could be read.`);
  if (flags.json) process.stdout.write(asJson({ schemaVersion: REPORT_SCHEMA_VERSION, reports, skipped }));
  else log('For the findings of one application in full, add --app with its id.');
}

export function addAnalyze(program: Command): void {
  withThresholds(withSourceOptions(program.command('analyze')))
    .description('Prints the findings for an event log, a running application or a recording.')
    .option('--all', 'report on every application and attempt, as a list even if there is only one')
    .option('--json', 'print JSON')
    .option('--html <file>', 'also write the report as one web page, with charts')
    .option('--verbose', 'print every finding in full, and the budget of the longest stages')
    .option(
      '--what-if <changes>',
      'replay the run with executors=N, link=FACTOR or no-skew, joined by commas; repeatable',
      (text, earlier?: WhatIf[]) => [...(earlier ?? []), parseWhatIf(text)],
    )
    .addOption(failOnOption('a finding'))
    .action((sources: string[], flags: Flags) =>
      cancellable((signal) =>
        withRuns(sources, flags, signal, (runs, skipped) => {
          for (const { reason } of skipped.slice(0, MOST_SKIPS_TOLD)) log(`Skipped: ${reason}`);
          if (skipped.length > MOST_SKIPS_TOLD)
            log(`Skipped ${counted(skipped.length - MOST_SKIPS_TOLD, 'more file')}.`);
          const [only] = runs;
          return only && runs.length === 1 && !flags.all
            ? analyzeOne(only, flags)
            : analyzeMany(runs, skipped, flags);
        }),
      ),
    );
}
