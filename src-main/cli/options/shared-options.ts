import { Option, type Command } from 'commander';
import { DEFAULT_THRESHOLDS, withThreshold, type Thresholds } from '../../analysis/thresholds';
import { InputError } from '../../model/base/errors';
import { timeSettingMs } from '../../model/run/spark-settings';
import { AIMS } from '../../model/tuning/comparison';

export interface DataFlags {
  dataDir?: string;
  threshold?: Thresholds;
}

export function wholeNumber(name: string, least: number, most = 999_999_999): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text.trim()) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InputError(
      `${name} must be a whole number from ${least}${most < 1000 ? ` to ${most}` : ''}, not "${text}".`,
    );
  };
}

export function timeSpan(flag: string): (text: string) => number {
  return (text) => {
    const ms = /^\d+$/.test(text) ? Number(text) * 1000 : timeSettingMs({ text }, 'text');
    if (ms) return ms;
    throw new InputError(`${flag} needs a time such as 90s, 20m, 2h or 7d, not "${text}".`);
  };
}

export const repeatable = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export function aimOption(): Option {
  return new Option('--aim <aim>', 'what a change should save').choices(AIMS).default('time');
}

export function withDataDir(command: Command): Command {
  return command.option(
    '--data-dir <folder>',
    "where runs, samples and tokens are kept (default: your user's data folder)",
  );
}

export function withThresholds(command: Command): Command {
  return command.option(
    '--threshold <name=value>',
    "override one of the rules' thresholds; repeatable",
    (text, earlier?: Thresholds) => withThreshold(earlier ?? DEFAULT_THRESHOLDS, text),
  );
}
