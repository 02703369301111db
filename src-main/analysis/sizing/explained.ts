import { PLAN_SCHEMA_VERSION, type Sizing } from '../../model/planning/plan';
import type { Inputs } from './inputs';

/** A figure or a setting cannot be put in a plan without its reason. */
export type Explained<Values> = { [Name in keyof Values]: [value: Values[Name], reason: string] };

export type ExplainedConf = Explained<Record<string, string>>;

/** Sizes to a tenth of a MiB, and fractions to three places. */
const rounded = (name: string, value: number): number => Number(value.toFixed(name.endsWith('MiB') ? 1 : 3));

export function sizingOf<Model extends Record<keyof Model, number>>(
  inputs: Inputs,
  model: Explained<Model>,
  conf: ExplainedConf,
  notes: (string | false | undefined)[],
): Sizing<Model> {
  const figures = Object.entries<[number, string]>(model);
  const settings = Object.entries(conf);
  return {
    schemaVersion: PLAN_SCHEMA_VERSION,
    inputs: inputs.used(),
    model: Object.fromEntries(figures.map(([name, [value]]) => [name, rounded(name, value)])) as Model,
    conf: Object.fromEntries(settings.map(([key, [value]]) => [key, value])),
    reasons: Object.fromEntries([...figures, ...settings].map(([name, [, reason]]) => [name, reason])),
    notes: notes.flatMap((note) => note || []),
  };
}
