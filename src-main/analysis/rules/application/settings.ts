import { counted, formatList } from '../../../model/base/units';
import type { Run } from '../../../model/run/run';
import type { SettingProblem } from '../../facts/settings/problem';
import { reviewSettings } from '../../facts/settings/review';
import { advice, byCause, type Draft, type Rule, type Some } from '../rule';

type Tolerated = SettingProblem & { cause: Exclude<SettingProblem['cause'], 'refused'> };

/** This run started, so its Spark, which may be a vendor's, took what stock Spark would refuse. */
const isTolerated = (problem: SettingProblem): problem is Tolerated => problem.cause !== 'refused';

const TITLES: Record<Tolerated['cause'], string> = {
  removed: 'Spark no longer reads',
  misspelt: 'Spark does not know',
  unitless: 'A unit is missing from',
  contradictory: 'Other settings undo',
};

function toDraft({ app, observedMs }: Run, problems: Some<Tolerated>): Draft {
  const [{ cause }] = problems;
  const keys = problems.map(({ key }) => key);
  return {
    cause,
    title: `${TITLES[cause]} ${keys.length > 2 ? counted(keys.length, 'setting') : formatList(keys)}`,
    stages: [],
    hosts: [],
    deletes: problems.flatMap(({ key, deletes }) => (deletes ? key : [])),
    evidence: {
      summary: problems.map(({ problem }) => problem).join(' '),
      facts: [],
      fromMs: app.startMs,
      toMs: observedMs,
    },
    fix: advice(
      [...new Set(problems.map(({ remedy }) => remedy))].join(' '),
      'A setting that has had no effect so far will now have one.',
      { conf: Object.fromEntries(problems.flatMap(({ conf = {} }) => Object.entries(conf))) },
    ),
  };
}

export const settings: Rule = {
  name: 'settings',
  mends: 'inspect',
  check: ({ run }) =>
    byCause(reviewSettings(run.settings, run.app.sparkVersion).filter(isTolerated), (group) =>
      toDraft(run, group),
    ),
};
