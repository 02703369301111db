import { createReadStream } from 'node:fs';
import type { Command } from 'commander';
import { checkConf } from '../../analysis/planner/check/check';
import { NO_RUN, requestFor } from '../../analysis/planner/from-run';
import { log } from '../../hub/process/launch';
import { codeOf, InputError, messageOf } from '../../model/base/errors';
import { formatBytes } from '../../model/base/units';
import type { Severity } from '../../model/diagnosis/finding';
import { flagOf, LIMIT_INPUTS } from '../../model/planning/plan-inputs';
import { renderCheck } from '../../report/check-text';
import { MOST_CONF_BYTES, readConf } from '../../sources/spark-conf/read-conf';
import { givenIn, NODE_INPUTS, withInputs, type InputFlags } from '../options/plan-options';
import { asJson, failIfAny, failOnOption } from '../terminal/results';

interface Flags extends InputFlags {
  json?: boolean;
  failOn?: Severity;
}

const READ_FAULTS: Record<string, string | undefined> = {
  ENOENT: 'There is no such file. To paste a command, give - instead.',
  EISDIR: 'It is a folder; name the spark-defaults.conf in it.',
};

async function bytesOf(path: string, name: string): Promise<Buffer> {
  if (path === '-' && process.stdin.isTTY) log('Paste the settings or the command, then press Ctrl-D.');
  const chunks: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const chunk of (path === '-'
      ? process.stdin
      : createReadStream(path)) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((bytes += chunk.length) > MOST_CONF_BYTES) break;
    }
  } catch (error) {
    throw new InputError(`${name} cannot be read. ${READ_FAULTS[codeOf(error) ?? ''] ?? messageOf(error)}`);
  }
  if (bytes > MOST_CONF_BYTES)
    throw new InputError(
      `${name} is over ${formatBytes(MOST_CONF_BYTES)}, too large for a configuration. For an event log, use stokehold analyze.`,
    );
  return Buffer.concat(chunks);
}

export function addPlanCheck(plan: Command): void {
  withInputs(plan.command('check'), [
    'sparkVersion',
    'manager',
    'deployMode',
    'python',
    ...NODE_INPUTS,
    ...LIMIT_INPUTS,
  ])
    .description('Reviews a spark-defaults.conf or a spark-submit command before it runs.')
    .argument('<file>', 'the file, or - for standard input')
    .option('--json', 'print JSON')
    .addOption(failOnOption('a problem'))
    .action(async (path: string, flags: Flags) => {
      const request = requestFor(givenIn(flags), NO_RUN, flagOf);
      const name = path === '-' ? 'The input' : path;
      const written = readConf(name, await bytesOf(path, name));
      if (written.savingFault) log(`${name} ${written.savingFault}`);
      const check = checkConf(written, request);
      process.stdout.write(flags.json ? asJson(check) : renderCheck(check));
      failIfAny(check.problems, flags.failOn);
    });
}
