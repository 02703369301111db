import { Option, type Command } from 'commander';
import { diagnose } from '../../analysis/diagnosis/diagnose';
import { buildActivity } from '../../analysis/facts/activity';
import { planCluster } from '../../analysis/planner/cluster';
import { factsOf, NO_RUN, requestFor, type RunFacts } from '../../analysis/planner/from-run';
import { planMemory } from '../../analysis/planner/memory';
import { planPartitions } from '../../analysis/planner/partitions';
import type { PlanRequest } from '../../analysis/sizing/inputs';
import { log } from '../../hub/process/launch';
import { formatList } from '../../model/base/units';
import { EXPORT_FORMATS, exportLines, type ExportFormat } from '../../model/planning/conf-export';
import {
  PLAN_SCHEMA_VERSION,
  type ClusterPlan,
  type MemoryPlan,
  type PartitionPlan,
} from '../../model/planning/plan';
import { flagOf, LIMIT_INPUTS, type InputName } from '../../model/planning/plan-inputs';
import { durationMs } from '../../model/run/run';
import type { SparkSettings } from '../../model/run/spark-settings';
import { renderFixPlan } from '../../report/fix-plan-text';
import { renderSizing } from '../../report/sizing-text';
import { givenIn, NODE_INPUTS, withInputs, type InputFlags } from '../options/plan-options';
import { withThresholds, type DataFlags } from '../options/shared-options';
import { withOneRun, withSourceOptions, type SourceFlags } from '../reading/run-source';
import { asJson } from '../terminal/results';
import { addPlanCheck } from './plan-check';

interface Flags extends InputFlags, SourceFlags, DataFlags {
  json?: boolean;
  export?: ExportFormat;
}

interface SizingCommand {
  description: string;
  inputs: InputName[];
  plan: (request: PlanRequest, facts: RunFacts) => ClusterPlan | MemoryPlan | PartitionPlan;
}

const EXECUTOR = ['executors', 'executorCores', 'executorMemory', 'taskCpus', 'offHeap'] as const;
const PLATFORM = ['manager', 'sparkVersion', 'python', 'pythonMemory', 'overhead'] as const;
const ONE_RUN = 'A plan is made from one run';

const SIZINGS: Record<string, SizingCommand> = {
  cluster: {
    description: 'Packs executors into nodes, and sizes the driver.',
    inputs: [
      ...NODE_INPUTS,
      ...PLATFORM,
      'deployMode',
      'dynamic',
      ...LIMIT_INPUTS,
      ...EXECUTOR,
      'taskMemory',
      'collect',
      'broadcast',
    ],
    plan: planCluster,
  },
  memory: {
    description: "Sizes an executor's heap and its regions for the data.",
    inputs: [
      'userData',
      'broadcast',
      'cache',
      'dataset',
      'partitions',
      ...EXECUTOR,
      ...PLATFORM,
      'maxContainerMemory',
      'containerStep',
    ],
    plan: (request) => planMemory(request),
  },
  partitions: {
    description: "Finds the numbers of partitions at which a partition suits a task's memory.",
    inputs: [
      'dataset',
      'input',
      'expansion',
      'cache',
      'broadcast',
      ...EXECUTOR,
      'maxHeap',
      'memoryFraction',
      'storageFraction',
      'sparkVersion',
      'aqe',
    ],
    plan: (request, { stages }) => planPartitions(request, stages),
  },
};

function withOutput(command: Command): Command {
  return command
    .option('--json', 'print JSON')
    .addOption(
      new Option('--export <format>', 'print only the settings, ready to use')
        .choices(EXPORT_FORMATS)
        .conflicts('json'),
    );
}

function print(flags: Flags, plan: { conf: SparkSettings }, text: () => string): void {
  if (flags.export === undefined) process.stdout.write(flags.json ? asJson(plan) : text());
  else if (Object.keys(plan.conf).length === 0) log('The plan sets nothing.');
  else console.log(exportLines(plan.conf, flags.export).join('\n'));
}

async function size({ plan }: SizingCommand, sources: string[], flags: Flags): Promise<void> {
  const given = givenIn(flags);
  const sizeFor = (facts: RunFacts): void => {
    const sizing = plan(requestFor(given, facts, flagOf), facts);
    print(flags, sizing, () => renderSizing(sizing));
  };
  if (sources.length === 0) sizeFor(NO_RUN);
  else
    await withOneRun(sources, flags, ONE_RUN, ({ observed }) => {
      sizeFor(factsOf(buildActivity(observed), diagnose(observed, { questions: [] }).plan));
    });
}

async function fix(sources: string[], flags: Flags): Promise<void> {
  const cluster = requestFor(givenIn(flags), NO_RUN, flagOf);
  await withOneRun(sources, flags, ONE_RUN, ({ observed }) => {
    const { plan } = diagnose(observed, { thresholds: flags.threshold, questions: [], cluster });
    const runMs = durationMs(observed.run);
    const result = { schemaVersion: PLAN_SCHEMA_VERSION, model: { durationMs: runMs }, ...plan };
    print(flags, result, () => renderFixPlan(plan, runMs));
    const deleted = plan.changes.flatMap(({ settings }) =>
      settings.flatMap(({ key, proposed }) => (proposed === null ? key : [])),
    );
    if (flags.export && deleted.length > 0) log(`Also delete ${formatList(deleted, Infinity)}.`);
  });
}

export function addPlan(program: Command): void {
  const plan = program.command('plan').description('Sizes a job, merges its fixes, or checks its settings.');
  for (const [name, sizing] of Object.entries(SIZINGS)) {
    const command = plan
      .command(name)
      .description(`${sizing.description} A run fills in the inputs that it shows.`);
    withSourceOptions(withOutput(withInputs(command, sizing.inputs)), '[source...]').action(
      (sources: string[], flags: Flags) => size(sizing, sources, flags),
    );
  }
  const fixing = plan
    .command('fix')
    .description("Merges a run's findings into one ordered set of changes that fits the cluster.");
  withThresholds(withSourceOptions(withOutput(withInputs(fixing, [...NODE_INPUTS, ...LIMIT_INPUTS])))).action(
    fix,
  );
  addPlanCheck(plan);
}
