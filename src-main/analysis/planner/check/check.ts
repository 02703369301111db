import { groupBy } from '../../../model/base/statistics';
import { formatList } from '../../../model/base/units';
import { severityRank } from '../../../model/diagnosis/finding';
import type { ConfCheck, ConfEntry, ConfProblem, WrittenConf } from '../../../model/planning/conf-check';
import { PLAN_SCHEMA_VERSION } from '../../../model/planning/plan';
import { redactSettings } from '../../../model/run/redaction';
import { clusterManager, type SparkSettings } from '../../../model/run/spark-settings';
import { VALUE_KINDS } from '../../facts/settings/known-keys';
import { reviewSettings } from '../../facts/settings/review';
import { meantKey } from '../../facts/settings/spelling';
import { inputsOf, knownAs, versionOf, type Inputs, type PlanRequest } from '../../sizing/inputs';
import { namesNodes } from '../../sizing/room';
import { valuesInSettings } from '../from-settings';
import { reviewPacking } from './packing';

const MASTERS = { standalone: 'spark://', yarn: 'yarn', kubernetes: 'k8s://' };
const SIZING_KEY = /^spark\.(executor\.(cores|instances|memory|pyspark)|cores\.max|memory\.offHeap)/;

/** An option of its own outranks --conf wherever it stands; otherwise the last counts. */
function winnerOf(entries: [ConfEntry, ...ConfEntry[]]): ConfEntry {
  return entries.findLast(({ option }) => option) ?? entries.at(-1) ?? entries[0];
}

function overridden(entries: ConfEntry[], winner: ConfEntry): ConfProblem[] {
  const { key, line, option } = winner;
  return entries
    .filter(({ value }) => value !== winner.value)
    .map((entry) => ({
      severity: 'warning',
      cause: 'ignored',
      key,
      line: entry.line,
      problem: `${key} is set more than once, and ${option && !entry.option ? option : `the last, on line ${line},`} counts.`,
      remedy: 'Keep only the one that is meant.',
    }));
}

function foreign({ key, line }: ConfEntry): ConfProblem {
  const meant = meantKey(key) ?? (VALUE_KINDS.has(`spark.${key}`) ? `spark.${key}` : undefined);
  return {
    severity: 'warning',
    cause: meant ? 'misspelt' : 'ignored',
    key,
    line,
    problem: `Spark ignores ${key}, as it does not begin with "spark.".`,
    remedy: meant ? `Write ${meant}.` : 'Delete it, or give a Hadoop property as spark.hadoop.NAME.',
  };
}

/** What the user says of the manager and the deploy mode holds where the text is silent, and where it is not. */
function asLaunched(settings: SparkSettings, inputs: Inputs): SparkSettings {
  const [manager, mode] = [inputs.pinned('manager'), inputs.pinned('deployMode')];
  return {
    ...settings,
    ...(manager && { 'spark.master': MASTERS[manager] }),
    ...(mode && { 'spark.submit.deployMode': mode }),
  };
}

export function checkConf(written: WrittenConf, request: PlanRequest): ConfCheck {
  const byKey = [...groupBy(written.entries, ({ key }) => key).values()];
  const winners = byKey.map(winnerOf);
  const own = winners.filter(({ key }) => key.startsWith('spark.'));
  const unresolved = own.filter((entry) => entry.unresolved).map(({ key }) => key);
  const settings = redactSettings(own.map(({ key, value }) => [key, value]));
  const lineOf = (key: string | null): number | null => own.find((entry) => entry.key === key)?.line ?? null;

  const { manager, python } = valuesInSettings(settings, undefined);
  const inText = knownAs('configured', '', { manager, python: python === true || written.isPython });
  const inputs = inputsOf({ ...request, known: { ...inText, ...request.known } });
  const sparkVersion = versionOf(inputs);
  // Spark's own placeholder, which the review takes as a value that it cannot judge.
  const judged = asLaunched(
    { ...settings, ...Object.fromEntries(unresolved.map((key) => [key, '${…}'])) },
    inputs,
  );
  const reviewed = reviewSettings(judged, sparkVersion);
  const conf = Object.fromEntries(
    reviewed.flatMap(({ conf = {} }) => Object.entries(conf)).filter(([, value]) => value !== '${…}'),
  );
  const canPack = clusterManager(judged) !== 'local' && !unresolved.some((key) => SIZING_KEY.test(key));

  const problems: ConfProblem[] = [
    ...written.problems,
    ...byKey.flatMap((entries) => overridden(entries, winnerOf(entries))),
    ...winners.filter((entry) => !own.includes(entry) && !/[$%{]/.test(entry.key)).map(foreign),
    ...reviewed.map(({ cause, key, problem, remedy }): ConfProblem => ({
      severity: cause === 'refused' ? 'critical' : 'warning',
      cause,
      key,
      line: lineOf(key),
      problem,
      remedy,
    })),
    ...(canPack ? reviewPacking({ ...judged, ...conf }, inputs) : []).map((problem) => ({
      ...problem,
      line: lineOf(problem.key),
    })),
  ];
  const notes = [
    inputs.originOf('sparkVersion') === undefined &&
      `Checked for Spark ${sparkVersion}; ${inputs.nameOf('sparkVersion')} names another.`,
    unresolved.length > 0 &&
      `The values of ${formatList(unresolved)} come from variables, and were not checked.`,
    canPack &&
      !namesNodes(inputs) &&
      `Give ${formatList([inputs.nameOf('nodes'), inputs.nameOf('cores'), inputs.nameOf('memory')])} to check how executors pack into nodes.`,
  ];
  return {
    schemaVersion: PLAN_SCHEMA_VERSION,
    model: { format: written.format, sparkVersion, settings: own.length },
    conf,
    settings,
    problems: problems.sort(
      (a, b) => severityRank(b.severity) - severityRank(a.severity) || (a.line ?? 0) - (b.line ?? 0),
    ),
    notes: notes.flatMap((note) => note || []),
  };
}
