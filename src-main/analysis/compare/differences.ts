import { maximum, mean } from '../../model/base/statistics';
import { counted, formatCount, formatList, formatValue } from '../../model/base/units';
import type { Caveat, ConfChange } from '../../model/tuning/comparison';
import { RESOURCES, type RunProfile } from '../../model/tuning/run-profile';
import { steadyLabel } from './actions';
import { isWhole, type Runs } from './judge';

/** What else differs between two sets of runs, besides their cost. */

/** Settings that name one run or say where it is recorded, and so differ without anything having changed. */
const INCIDENTAL = new RegExp(
  `^spark\\.(${[
    'app\\.(id|attempt\\.id|startTime|submitTime|initial\\..*)',
    'driver\\.(host|port|bindAddress|appUIAddress)',
    '(executor\\.id|ui\\.(port|proxyBase)|repl\\.class\\..*|fileserver\\.uri|stokehold\\.run)',
    'eventLog\\.(enabled|dir)',
    '.*AmIpFilter\\.param\\..*',
    'yarn\\.app\\.(id|container\\.log\\.dir)',
    '(yarn\\.submit|standalone\\.submit|kubernetes\\.submission)\\.waitAppCompletion',
    'kubernetes\\.(driver\\.pod\\.name|executor\\.podNamePrefix)',
    '(externalBlockStore|tachyonStore)\\.folderName',
  ].join('|')})$`,
);

/** A setting that varies among one side's own repeats is no part of the change. */
export function confChangesBetween(before: Runs, after: Runs): ConfChange[] {
  const keys = Object.keys({ ...before[0].settings, ...after[0].settings }).sort();
  const isSteady = (runs: Runs, key: string): boolean =>
    runs.every(({ settings }) => settings[key] === runs[0].settings[key]);
  return keys
    .filter((key) => !INCIDENTAL.test(key) && isSteady(before, key) && isSteady(after, key))
    .map((key) => ({ key, before: before[0].settings[key] ?? null, after: after[0].settings[key] ?? null }))
    .filter((change) => change.before !== change.after);
}

/** Retried tasks and samples are read twice, so input is given some room. Output is not. */
const TOLERANCE = { inputBytes: 0.05, inputRecords: 0.02, outputRecords: 0 };

function amountChange(before: Runs, after: Runs, name: keyof typeof TOLERANCE): string | undefined {
  const [first = [], second = []] = [before, after].map((runs) =>
    runs.filter(isWhole).flatMap(({ resources }) => resources[name] ?? []),
  );
  const exceeds = (one: number[], other: number[]): boolean =>
    one.length > 0 && one.every((value) => value > maximum(other) * (1 + TOLERANCE[name]));
  if (!exceeds(first, second) && !exceeds(second, first)) return undefined;
  const [label, unit] = RESOURCES[name];
  return `${label} went from ${formatValue(mean(first), unit)} to ${formatValue(mean(second), unit)}`;
}

function clusterChanges(before: Runs, after: Runs): string[] {
  const traits: ((run: RunProfile) => string | undefined)[] = [
    ({ app }) => app.sparkVersion && `Spark ${app.sparkVersion}`,
    ({ cluster }) => (cluster.manager === 'unknown' ? undefined : cluster.manager),
    ({ cluster }) => counted(cluster.hosts, 'host'),
    ({ cluster }) => counted(cluster.slots, 'slot'),
    ({ cluster }) =>
      cluster.nodeSizes.length > 0 ? `nodes of ${cluster.nodeSizes.join(' or ')}` : undefined,
  ];
  return traits.flatMap((traitOf) => {
    const [first = '', second = ''] = [before, after].map((runs) =>
      [...new Set(runs.flatMap((run) => traitOf(run) ?? []))].sort().join(' or '),
    );
    return first && second && first !== second ? `${first} became ${second}` : [];
  });
}

export function caveatsOf(before: Runs, after: Runs, repeated: number): Caveat[] {
  const input = amountChange(before, after, 'inputBytes') ?? amountChange(before, after, 'inputRecords');
  const output = amountChange(before, after, 'outputRecords');
  const cluster = clusterChanges(before, after).join('; ');
  const names = [
    ...new Map([...before, ...after].map(({ app }) => [steadyLabel(app.name), `"${app.name}"`])).values(),
  ];
  const messages: [Caveat['kind'], string | false | undefined][] = [
    ['output', output && `${output}, so the job's result may have changed.`],
    [
      'input',
      input && `${input}. Unless the change itself reads less or more, these runs did different work.`,
    ],
    ['cluster', cluster && `The cluster differs: ${cluster}.`],
    ['application', names.length > 1 && `These may be different jobs: they are named ${formatList(names)}.`],
    [
      'repeated',
      repeated > 0 && `A run that was given more than once counts once; ${formatCount(repeated)} left out.`,
    ],
  ];
  return messages.flatMap(([kind, message]) => (message ? { kind, message } : []));
}
