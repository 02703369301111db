import { stat } from 'node:fs/promises';
import type { Command } from 'commander';
import type { ReadRun } from '../../hub/observing/observer';
import { outlineOf, saveRecording } from '../../hub/observing/recording-export';
import { log } from '../../hub/process/launch';
import { InputError, printable } from '../../model/base/errors';
import { counted, formatBytes } from '../../model/base/units';
import { recordingFileName } from '../../model/run/run';
import { withOneRun, withSourceOptions, type SourceFlags } from '../reading/run-source';

interface Flags extends SourceFlags {
  out?: string;
  force?: boolean;
}

async function save(read: ReadRun, { out, force }: Flags): Promise<void> {
  const { observed } = read;
  const path = out ?? recordingFileName(observed.run.app);
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile())
    throw new InputError(`${path} is not a file. Give --out the name of one.`);
  if (existing && !force)
    throw new InputError(`${path} exists. Choose another name with --out, or add --force.`);
  await saveRecording(read, path);
  const size = formatBytes((await stat(path)).size);
  log(
    `Recorded ${counted(observed.run.tasks.length, 'task')} and the data of ${counted(outlineOf(observed).nodes.length, 'node')} in ${size}.`,
  );
  console.log(printable(path));
}

export function addExport(program: Command): void {
  withSourceOptions(program.command('export'))
    .description('Saves a run and its node data as one recording, which anyone with Stokehold can open.')
    .option('--out <file>', 'where to save it (default: APPLICATION-ID.stokehold)')
    .option('--force', 'replace that file if it exists')
    .action((sources: string[], flags: Flags) =>
      withOneRun(sources, flags, 'A recording holds one run', (read) => save(read, flags)),
    );
}
