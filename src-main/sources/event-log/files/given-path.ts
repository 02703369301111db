import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../../model/base/errors';

const COPY_COMMANDS: [scheme: RegExp, command: string][] = [
  [/^(?:hdfs|viewfs|webhdfs|maprfs):/i, 'hdfs dfs -get'],
  [/^s3[an]?:/i, 'aws s3 cp --recursive'],
  [/^gs:/i, 'gcloud storage cp --recursive'],
  [/^(?:abfss?|wasbs?):/i, 'azcopy copy'],
  [/^dbfs:/i, 'databricks fs cp --recursive'],
];

/** The path that a user's text names, or undefined if it is an address: one with a scheme, a port or a user. */
export function localPathOf(given: string): string | undefined {
  if (existsSync(given)) return given;
  // Windows' "Copy as path" adds the quotes.
  const text = given.trim().replace(/^"(.*)"$/, '$1');
  const [, command] = COPY_COMMANDS.find(([scheme]) => scheme.test(text)) ?? [];
  if (command) {
    throw new InputError(
      `Stokehold does not read ${text.split(':', 1)[0] ?? ''}: addresses. Copy the log to this machine with ${command}, or give the History Server's address.`,
    );
  }
  if (/^file:\/(?:\/\/|[^/])/i.test(text)) return fileURLToPath(text.replace(/%(?![\da-f]{2})/gi, '%25'));
  if (/^[a-z][a-z\d+.-]+:\/\/|^[^/\\]+:\d+(?:[/?#]|$)|^(?![a-z]:[/\\])[^/\\]+:.*@/i.test(text))
    return undefined;
  return text.replace(/^~(?=[/\\]|$)/, homedir);
}

/** The paths among a command's sources. Undefined if it has none, or one address. */
export function localPathsOf(sources: readonly string[]): string[] | undefined {
  const paths = sources.flatMap((source) => localPathOf(source) ?? []);
  if (paths.length > 0 && paths.length === sources.length) return paths;
  if (sources.length > 1) throw new InputError('Give one address, or any number of files and folders.');
  return undefined;
}

export function noSuchPath(name: string): InputError {
  const mayBeHost = /^[a-z][\w.-]*(?:\/|$)/i.test(name);
  return new InputError(
    `There is no file or folder ${name}.${mayBeHost ? ' If it is an address, start it with http:// or https://.' : ''}`,
  );
}
