import { basename } from 'node:path';
import { InputError } from '../model/base/errors';
import { REDACTED, redactSettings, redactText } from '../model/run/redaction';
import type { SparkSettings } from '../model/run/spark-settings';
import { shellCommands } from '../sources/spark-conf/shell-words';
import { SETTING_OPTIONS, takesValue } from '../sources/spark-conf/submit-command';

/** A spark-submit command as a list of arguments, whose settings can be read and replaced. */

const SUBMIT = /(^|[/\\])spark\d?-submit(\.sh|\.cmd)?$/;

interface SubmitOption {
  words: string[];
  name: string;
  /** The setting that it stands for. */
  key?: string;
  value?: string;
}

function split([launcher = '', ...rest]: readonly string[]): {
  launcher: string;
  options: SubmitOption[];
  job: string[];
} {
  if (!SUBMIT.test(launcher))
    throw new InputError(
      `The command must begin with spark-submit or its path, not "${launcher}": Stokehold adds its settings there, and uses no shell.`,
    );
  const options: SubmitOption[] = [];
  while (rest[0]?.startsWith('-')) {
    const [, name = rest[0], attached] = /^(--[^=]+)=(.*)$/s.exec(rest[0]) ?? [];
    const words = rest.splice(0, attached === undefined && takesValue(name) ? 2 : 1);
    const given = attached ?? words[1];
    const [, key = SETTING_OPTIONS.get(name), value = given] =
      (name === '--conf' || name === '-c' ? /^([^=]+)=(.*)$/s.exec(given ?? '') : null) ?? [];
    options.push({ words, name, key, value });
  }
  if (rest.length === 0)
    throw new InputError("The command names no application. End it with the job's jar or Python file.");
  return { launcher, options, job: rest };
}

/** An option of its own outranks --conf, wherever it stands. */
export function settingsIn(command: readonly string[]): SparkSettings {
  const isOwn = ({ name }: SubmitOption): number => Number(SETTING_OPTIONS.has(name));
  return Object.fromEntries(
    split(command)
      .options.sort((a, b) => isOwn(a) - isOwn(b))
      .flatMap(({ key, value = '' }) => (key === undefined ? [] : [[key, value]])),
  );
}

export function jobNameIn(command: readonly string[]): string {
  return settingsIn(command)['spark.app.name'] ?? basename(split(command).job[0] ?? '');
}

export function optionIn(command: readonly string[], name: string): string | undefined {
  return split(command).options.findLast((option) => option.name === name)?.value;
}

/** Whatever set these keys is taken out, and null leaves it at that. The job's own arguments are never touched. */
export function withSettings(command: readonly string[], settings: Record<string, string | null>): string[] {
  const { launcher, options, job } = split(command);
  return [
    launcher,
    ...options.flatMap(({ key, words }) => (key !== undefined && key in settings ? [] : words)),
    ...Object.entries(settings).flatMap(([key, value]) =>
      value === null ? [] : ['--conf', `${key}=${value}`],
    ),
    ...job,
  ];
}

export function redactCommand(command: readonly string[]): string[] {
  const hides = (name: string, value: string): boolean => redactSettings([[name, value]])[name] === REDACTED;
  return command.map((word, place) => {
    const [, name, value = ''] = /^(-{0,2}[\w.-]+(?:=spark\.[\w.-]+)?)=(.*)$/s.exec(word) ?? [];
    const flag = command[place - 1] ?? '';
    if (/^-[\w.-]+$/.test(flag) && !word.startsWith('-') && hides(flag, '')) return REDACTED;
    return name !== undefined && hides(name, value) ? `${name}=${REDACTED}` : redactText(word);
  });
}

/** A pasted command as its words. What only a shell could carry out is refused, not passed on as text. */
export function wordsOfLine(line: string): string[] {
  const { commands, problems } = shellCommands(line.replace(/\r\n?/g, '\n'));
  const [problem] = problems;
  if (problem) throw new InputError(`${problem.problem} ${problem.remedy}`);
  const [words = [], ...others] = commands;
  const special = words.find(({ text, unresolved }) => unresolved || /^(\d?[<>]|~\/)/.test(text));
  if (others.length > 0 || special)
    throw new InputError(
      `No shell runs this command, so it cannot have ${special ? `"${special.text}"` : 'a pipe or a second command'}. Give one spark-submit command, with its variables and paths written out.`,
    );
  return words.map(({ text }) => text);
}
