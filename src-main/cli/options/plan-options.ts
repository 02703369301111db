import { Option, type Command } from 'commander';
import {
  flagOf,
  INPUT_NAMES,
  PLAN_INPUTS,
  readInputs,
  SIZE_UNIT,
  type InputName,
  type PlanValues,
} from '../../model/planning/plan-inputs';

export type InputFlags = Partial<Record<InputName, string | boolean>>;

export const NODE_INPUTS = [
  'nodes',
  'cores',
  'memory',
  'nodeGroups',
  'reserveCores',
  'reserveMemory',
] as const;

export function withInputs(command: Command, names: readonly InputName[]): Command {
  command.optionsGroup('Inputs:');
  for (const name of names) {
    const { shape, help } = PLAN_INPUTS[name];
    const flag = flagOf(name);
    if (shape === 'switch')
      command.option(flag, help).addOption(new Option(flag.replace('--', '--no-')).hideHelp());
    else if (shape === 'groups')
      command.option(`${flag} <groups>`, help, (text, earlier?: string) =>
        earlier ? `${earlier},${text}` : text,
      );
    else command.option(`${flag} <${shape}>`, help);
  }
  return command.optionsGroup('Options:');
}

export function givenIn(flags: InputFlags): Partial<PlanValues> {
  const texts = INPUT_NAMES.flatMap((name) =>
    flags[name] === undefined ? [] : [[name, String(flags[name])] as const],
  );
  return readInputs(Object.fromEntries(texts), flagOf);
}

const SIZE_FLAGS = INPUT_NAMES.filter((name) => PLAN_INPUTS[name].shape === 'size').map(flagOf);

/** A shell hands over `--memory 16 GiB` as three words, unless the size is in quotes. */
export function joinUnits(argv: readonly string[]): string[] {
  const words: string[] = [];
  for (const word of argv) {
    const [, flag = ''] = /(--[\w-]+)[= ][\d.]+$/.exec(words.slice(-2).join(' ')) ?? [];
    words.push(
      argv[2] === 'plan' && SIZE_UNIT.test(word) && SIZE_FLAGS.includes(flag)
        ? `${words.pop() ?? ''} ${word}`
        : word,
    );
  }
  return words;
}
