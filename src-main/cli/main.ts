#!/usr/bin/env node
import { dirname } from 'node:path';
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { EXIT, log } from '../hub/process/launch';
import { InputError } from '../model/base/errors';
import { addAgents } from './commands/agents';
import { addAnalyze } from './commands/analyze';
import { addCompare } from './commands/compare';
import { addExperiment } from './commands/experiment';
import { addExport } from './commands/export';
import { addList } from './commands/list';
import { addOpen } from './commands/open';
import { addPlan } from './commands/plan';
import { addServe } from './commands/serve';
import { addTokens } from './commands/tokens';
import { addTune } from './commands/tune';
import { joinUnits } from './options/plan-options';

const buildDir = dirname(__dirname);
const program = new Command('stokehold')
  .description('Finds out why a Spark job is slow. Without a command, opens the app.')
  .version(version)
  .enablePositionalOptions()
  .exitOverride();
addOpen(program, buildDir);
addServe(program, buildDir);
addAnalyze(program);
addCompare(program);
addPlan(program);
addTune(program);
addExperiment(program);
addExport(program);
addList(program);
addAgents(program, buildDir);
addTokens(program);

program.parseAsync(joinUnits(process.argv)).catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT.badInput;
  } else if (error instanceof InputError) {
    log(error.message);
    process.exitCode = EXIT.badInput;
  } else {
    console.error(error);
    process.exitCode = EXIT.internalFault;
  }
});
