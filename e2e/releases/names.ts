import pMap from 'p-map';
import type { PreferencesView } from '../../src-main/hub/preferences/api-types';
import { AGENT, CLI, runToEnd, serveHub } from '../harness/product/product';

/** What programs may rely on, listed by the command or route that has it. */
export type Names = Record<string, string[]>;

/** Each value as `.path:type`, or as its bare path if it is null or empty. Keys that are data, such as settings, are `*`. */
export function fieldsOf(value: unknown, path = ''): string[] {
  if (value === null) return [path || '.'];
  if (typeof value !== 'object') return [`${path}:${typeof value}`];
  const inner = Array.isArray(value)
    ? value.flatMap((item) => fieldsOf(item, `${path}[]`))
    : Object.entries(value).flatMap(([key, item]) =>
        fieldsOf(item, `${path}.${/^[a-z]\w*$/i.test(key) ? key : '*'}`),
      );
  return inner.length > 0 ? [...new Set(inner)] : [path || '.'];
}

/** Metrics in Prometheus's text format, each with its type and labels. */
export function metricsIn(text: string): Record<string, Record<string, true>> {
  const metrics: Record<string, Record<string, true>> = {};
  for (const [, name = '', type = ''] of text.matchAll(/^# TYPE (\w+) (\w+)/gm))
    metrics[name] = { [type]: true };
  for (const [, name = '', labels = ''] of text.matchAll(/^(\w+)\{(.*)\}/gm))
    for (const [, label = ''] of labels.matchAll(/(\w+)="/g)) (metrics[name] ??= {})[label] = true;
  return metrics;
}

/** Those of `released` that `today` lacks. A bare path is kept by anything that is now under it. */
export function lostNames(released: Names, today: Names): string[] {
  return Object.entries(released).flatMap(([owner, names]) => {
    const kept = today[owner];
    if (!kept) return [owner];
    const isKept = (name: string): boolean =>
      name === '.' ||
      kept.some((one) => one === name || (one.startsWith(name) && /^[.:[]/.test(one.slice(name.length))));
    return names.filter((name) => !isKept(name)).map((name) => `${owner} ${name}`);
  });
}

/** Flags, with `=` after one that takes a value, and each of its choices; and the same for every subcommand. */
async function namesInHelp(title: string, command: string[]): Promise<Names> {
  const { stdout } = await runToEnd([...command, '--help']);
  const [options = '', commands = ''] = stdout.split(/^Commands:$/m);
  const flags = options
    .replace(/\n {3,}/g, ' ')
    .split('\n')
    .flatMap((line) => {
      const [, short, long, value] = /^ {2}(?:(-\w), )?(--[\w-]+)( [<[])?/.exec(line) ?? [];
      if (long === undefined) return [];
      const choices = Array.from(line.split('(choices:')[1]?.matchAll(/"([^"]+)"/g) ?? [], ([, one]) => one);
      return [
        ...(short ? [short] : []),
        value ? `${long}=` : long,
        ...choices.map((one) => `${long}=${one ?? ''}`),
      ];
    });
  const inner = Array.from(commands.matchAll(/^ {2}(?!help )([a-z][\w-]*)/gm), ([, name = '']) => name);
  const below = await pMap(inner, (name) => namesInHelp(`${title} ${name}`, [...command, name]), {
    concurrency: 2,
  });
  return Object.assign({ [title]: [...new Set(flags)] }, ...below) as Names;
}

/** The built product's commands and flags, and the names that flags and `preferences.json` may hold. */
export async function commandNames(): Promise<Names> {
  const hub = await serveHub();
  const { rules, defaults } = await hub.get<PreferencesView>('/preferences');
  await hub.child.stop();
  const { url, token, dashboardUrl, ownerUrl, agentUrl, agentToken, agentTokenFile } = hub;
  const printed = { url, token, dashboardUrl, ownerUrl, agentUrl, agentToken, agentTokenFile };
  return {
    ...(await namesInHelp('stokehold', CLI)),
    ...(await namesInHelp('stokehold-agent', AGENT)),
    'stokehold serve --json': fieldsOf(printed),
    rules,
    thresholds: Object.keys(defaults),
  };
}
