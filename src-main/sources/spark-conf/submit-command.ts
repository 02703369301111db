import { InputError } from '../../model/base/errors';
import { formatList } from '../../model/base/units';
import type { ConfEntry, ConfProblem, WrittenConf } from '../../model/planning/conf-check';
import { shellCommands, type Word } from './shell-words';

/** The options that stand for a setting. */
export const SETTING_OPTIONS = new Map(
  Object.entries({
    '--master': 'spark.master',
    '--deploy-mode': 'spark.submit.deployMode',
    '--name': 'spark.app.name',
    '--driver-memory': 'spark.driver.memory',
    '--driver-cores': 'spark.driver.cores',
    '--driver-java-options': 'spark.driver.extraJavaOptions',
    '--executor-memory': 'spark.executor.memory',
    '--executor-cores': 'spark.executor.cores',
    '--num-executors': 'spark.executor.instances',
    '--total-executor-cores': 'spark.cores.max',
    '--queue': 'spark.yarn.queue',
  }),
);
const VALUE_OPTIONS =
  `--conf -c --class --jars --packages --exclude-packages --repositories --py-files --files --archives
  --properties-file --extra-properties-file --driver-class-path --driver-library-path --proxy-user --principal --keytab
  --remote --kill --status`.split(/\s+/);
const SWITCHES = ['--verbose', '-v', '--supervise', '--load-spark-defaults', '--help', '-h', '--version'];

const LAUNCHER = /(^|[/\\])(spark\d?-(submit|shell|sql)|pyspark\d?)(\.cmd|\.sh)?$/;
/** What may stand before the command on its line. */
const PREFIX = /^([$%>]|\w+=.*|\S+[$#>]|exec|time|nohup|sudo|env|call|if|then|do|!|-\w|\w+)$/s;

export const takesValue = (name: string): boolean =>
  SETTING_OPTIONS.has(name) || VALUE_OPTIONS.includes(name);
const isOption = ({ text }: Word): boolean => takesValue(text.split('=')[0] ?? '');

/** The words after the launcher's name, or undefined if this is another command. */
function argumentsOf(words: Word[]): Word[] | undefined {
  const at = words.findIndex(({ text }) => LAUNCHER.test(text) && !/^\w+=/.test(text));
  const before = words.slice(0, at).map(({ text }) => text);
  const isRun =
    at >= 0 &&
    before.every((text) => PREFIX.test(text)) &&
    !/^(echo|pip3?|which|ls|cd)$/.test(before[0] ?? '');
  return isRun ? words.slice(at + 1) : undefined;
}

function readArguments(words: Word[], isShell: boolean): Omit<WrittenConf, 'format'> {
  const entries: ConfEntry[] = [];
  const problems: ConfProblem[] = [];
  const complain = (
    line: number,
    problem: string,
    remedy: string,
    severity: ConfProblem['severity'] = 'critical',
  ): void => {
    problems.push({
      severity,
      cause: severity === 'critical' ? 'syntax' : 'ignored',
      key: null,
      line,
      problem,
      remedy,
    });
  };
  const queue = [...words];
  for (let word = queue.shift(); word; word = queue.shift()) {
    const { line } = word;
    const text = word.text.replace(/^[–—]-?(?=\w)/, '--');
    if (text !== word.text)
      complain(line, `${text.split('=')[0] ?? ''} begins with a typographic dash.`, 'Type two hyphens.');
    if (!text.startsWith('-')) {
      // A variable may hold options as well as the application.
      if (isShell || (word.unresolved && !/\.(py|jar|R)$/.test(text))) continue;
      const late = queue.filter((one) => isOption(one) && !['-c', '--name', '--files'].includes(one.text));
      const names = [...new Set(late.map((one) => one.text.split('=')[0] ?? ''))];
      if (late[0])
        complain(
          late[0].line,
          `${formatList(names)} after the application's file ${names.length > 1 ? 'go' : 'goes'} to the application, and not to Spark.`,
          'Move the options in front of it.',
          'warning',
        );
      return { entries, problems, isPython: text.endsWith('.py') };
    }
    const [, name = text, attached] = /^(--[^=]+)=(.*)$/s.exec(text) ?? [];
    if (!takesValue(name)) {
      if (SWITCHES.includes(name) || isShell) continue;
      complain(line, `spark-submit has no option ${name}.`, 'See spark-submit --help.');
      if (attached === undefined && queue.length > 1 && !queue[0]?.text.startsWith('-')) queue.shift();
      continue;
    }
    const given =
      attached === undefined
        ? queue[0]?.text.startsWith('--') && isOption(queue[0])
          ? undefined
          : queue.shift()
        : { ...word, text: attached };
    const key = SETTING_OPTIONS.get(name);
    if (!given) complain(line, `${name} has no value.`, 'Give it one.');
    else if (key !== undefined)
      entries.push({ key, value: given.text, line, option: name, unresolved: given.unresolved });
    else if (name === '--conf' || name === '-c') {
      const [, setting, value] = /^([^=]+)=(.*)$/s.exec(given.text) ?? [];
      if (setting !== undefined && value !== undefined)
        entries.push({ key: setting, value, line, unresolved: given.unresolved });
      else if (!given.unresolved) {
        complain(line, `--conf ${given.text} has no "=" and value.`, 'Write KEY=VALUE, without spaces.');
        if (queue[0]?.text.startsWith('=')) queue.splice(0, queue[0].text === '=' ? 2 : 1);
      }
    }
  }
  return { entries, problems };
}

/** A spark-submit command, a script that holds one, or only its options. Undefined if the text is none of those. */
export function readSubmitCommand(name: string, text: string): WrittenConf | undefined {
  const { commands, problems } = shellCommands(text);
  const launches = commands.filter((words) => argumentsOf(words));
  if (launches.length > 1)
    throw new InputError(
      `${name} starts Spark on lines ${formatList(launches.map(([first]) => first?.line ?? 0))}. Check one command at a time.`,
    );
  const startsWithOption = ([first]: Word[]): boolean => first !== undefined && isOption(first);
  const [launch] = launches;
  if (!launch && !(commands[0] && startsWithOption(commands[0]))) return undefined;

  // Lines of options that follow were meant to be part of it.
  const after = commands.slice(launch ? commands.indexOf(launch) + 1 : 0);
  const end = after.findIndex((words) => !startsWithOption(words));
  const strays = end < 0 ? after : after.slice(0, end);
  const lost = (launch ? strays : []).map(([first]): ConfProblem => ({
    severity: 'critical',
    cause: 'syntax',
    key: null,
    line: first?.line ?? null,
    problem: 'The command has ended before this line, so a shell would not pass these options to Spark.',
    remedy: 'End the line before with a backslash, and put no comment or empty line between.',
  }));
  const isShell = launch?.some((word) => LAUNCHER.test(word.text) && !/-submit/.test(word.text)) ?? false;
  const read = readArguments([...((launch && argumentsOf(launch)) ?? []), ...strays.flat()], isShell);
  return { format: 'command', ...read, problems: [...problems, ...lost, ...read.problems] };
}
