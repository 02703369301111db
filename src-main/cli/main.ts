#!/usr/bin/env node
import { dirname } from 'node:path';
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { EXIT, log } from '../hub/launch';
import { InputError } from '../model/errors';
import { addAgents } from './agents';
import { addAnalyze } from './analyze';
import { addCompare } from './compare';
import { addExperiment } from './experiment';
import { addExport } from './export';
import { addList } from './list';
import { addOpen } from './open';
import { addPlan } from './plan';
import { joinUnits } from './plan-options';
import { addServe } from './serve';
import { addTokens } from './tokens';
import { addTune } from './tune';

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
