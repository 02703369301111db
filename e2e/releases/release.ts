import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { Call } from './calls';
import type { Heard, Said } from './conversation';
import type { Names } from './names';
import type { TourName } from './tours';

/** The folder of one release's set. Beside these it holds `data/`, `run.stokehold` and `spark-defaults.conf`. */
export interface Release {
  /** names.txt: a line for each command or route, under a heading for each tour. */
  names: Record<TourName | 'commands', Names>;
  /** calls.json */
  calls: Record<TourName, Call[]>;
  /** agent.json */
  conversations: Record<string, Said[]>;
  /** answers.json.gz: what the release itself made of what it had stored or was sent. */
  answers: {
    stored: Record<string, unknown>;
    heard: Record<string, Heard>;
    desktop: Record<string, unknown>;
    pin: string;
    /** Those that let a viewer in: the owner's, the viewers' and one that is in its grace. */
    tokens: string[];
    agentToken: string;
  };
}

export const SETS = join(import.meta.dirname, 'sets');

export const lockedReleases = (): string[] => readdirSync(SETS);

/** One item of each list to a line. */
function listsText(lists: Record<string, unknown[]>): string {
  const parts = Object.entries(lists).map(
    ([name, items]) =>
      `${JSON.stringify(name)}: [\n${items.map((item) => JSON.stringify(item)).join(',\n')}\n]`,
  );
  return `{\n${parts.join(',\n')}\n}\n`;
}

export function writeRelease(set: string, { names, calls, conversations, answers }: Release): void {
  const lines = Object.entries(names).flatMap(([heading, owners]) => [
    `# ${heading}`,
    ...Object.entries(owners).map(([owner, own]) => `${owner}\t${own.join(' ')}`),
  ]);
  writeFileSync(join(set, 'names.txt'), `${lines.join('\n')}\n`);
  writeFileSync(join(set, 'calls.json'), listsText(calls));
  writeFileSync(join(set, 'agent.json'), listsText(conversations));
  writeFileSync(join(set, 'answers.json.gz'), gzipSync(JSON.stringify(answers)));
}

export function readRelease(set: string): Release {
  const bytes = (name: string): Buffer => readFileSync(join(set, name));
  const names: Record<string, Names> = {};
  for (const section of bytes('names.txt').toString().split(/^# /m).slice(1)) {
    const [heading = '', ...lines] = section.trimEnd().split('\n');
    names[heading] = Object.fromEntries(
      lines.map((line) => line.split('\t')).map(([owner = '', own = '']) => [owner, own.split(' ')]),
    );
  }
  return {
    names,
    calls: JSON.parse(bytes('calls.json').toString()) as Release['calls'],
    conversations: JSON.parse(bytes('agent.json').toString()) as Release['conversations'],
    answers: JSON.parse(gunzipSync(bytes('answers.json.gz')).toString()) as Release['answers'],
  };
}
