import { accessSync, constants, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Option } from 'commander';
import { EXIT } from '../../hub/process/launch';
import { InputError, messageOf } from '../../model/base/errors';
import { SEVERITIES, severityRank, type Severity } from '../../model/diagnosis/finding';

export const asJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

const unwritable = (path: string, error: unknown): InputError =>
  new InputError(`--html ${path} cannot be written: ${messageOf(error)}`);

export function writePage(path: string, page: string): void {
  try {
    writeFileSync(path, page);
  } catch (error) {
    throw unwritable(path, error);
  }
}

/** For a page that is written only after long work. */
export function checkWritable(path: string): void {
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw unwritable(path, error);
  }
}

export function failOnOption(subject: string): Option {
  return new Option('--fail-on <severity>', `exit with 1 if ${subject} is at least this severe`).choices(
    SEVERITIES,
  );
}

export function failIfAny(found: readonly { severity: Severity }[], failOn: Severity | undefined): void {
  if (failOn && found.some(({ severity }) => severityRank(severity) >= severityRank(failOn)))
    process.exitCode = EXIT.failOnTripped;
}
