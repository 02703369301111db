import { InputError } from '../../model/base/errors';
import type { InputOrigin, UsedInput } from '../../model/planning/plan';
import { INPUT_NAMES, showInput, type InputName, type PlanValues } from '../../model/planning/plan-inputs';

interface Known<Value> {
  value: Value;
  origin: InputOrigin;
  note: string;
}

export type Knowns = { [Name in InputName]?: Known<PlanValues[Name]> };

/** What a plan is made from. */
export interface PlanRequest {
  known: Knowns;
  /** What the user knows an input by: a flag, or a field's label. */
  nameOf: (name: InputName) => string;
}

/** Reads a request, and keeps a list of what was read and what had to be assumed. */
export interface Inputs extends Pick<PlanRequest, 'nameOf'> {
  originOf(name: InputName): InputOrigin | undefined;
  get<Name extends InputName>(name: Name): PlanValues[Name] | undefined;
  /** Only if the user asked for it: what a run had is no reason to plan the same. */
  pinned<Name extends InputName>(name: Name): PlanValues[Name] | undefined;
  or<Name extends InputName>(name: Name, value: PlanValues[Name], note: string): PlanValues[Name];
  need<Name extends InputName>(name: Name): PlanValues[Name];
  used(): UsedInput[];
}

export const LATEST_SPARK = '4.1';

/** Leaves out the values that are undefined. */
export function knownAs(origin: InputOrigin, note: string, values: Partial<PlanValues>): Knowns {
  return Object.fromEntries(
    INPUT_NAMES.flatMap((name) =>
      values[name] === undefined ? [] : [[name, { value: values[name], origin, note }]],
    ),
  );
}

export function inputsOf({ known, nameOf }: PlanRequest): Inputs {
  const used = new Map<InputName, UsedInput>();
  function use<Name extends InputName>(name: Name, one: Known<PlanValues[Name]>): PlanValues[Name] {
    used.set(name, { name, text: showInput(name, one.value), ...one });
    return one.value;
  }
  function get<Name extends InputName>(name: Name): PlanValues[Name] | undefined {
    const one: Known<PlanValues[Name]> | undefined = known[name];
    return one && use(name, one);
  }
  const originOf = (name: InputName): InputOrigin | undefined => known[name]?.origin;
  return {
    nameOf,
    originOf,
    get,
    pinned: (name) => (originOf(name) === 'given' || originOf(name) === 'planned' ? get(name) : undefined),
    or: (name, value, note) => get(name) ?? use(name, { value, origin: 'assumed', note }),
    need(name) {
      const value = get(name);
      if (value !== undefined) return value;
      throw new InputError(`The plan needs ${nameOf(name)}. Give it, or a run that shows it.`);
    },
    used: () => INPUT_NAMES.flatMap((name) => used.get(name) ?? []),
  };
}

export function versionOf(inputs: Inputs): string {
  return inputs.or('sparkVersion', LATEST_SPARK, 'the latest');
}

export function managerOf(inputs: Inputs): PlanValues['manager'] {
  return inputs.or('manager', 'standalone', "Spark's own");
}

export function taskCpusOf(inputs: Inputs): number {
  return inputs.or('taskCpus', 1, "Spark's default");
}

/** How many tasks an executor of this size runs at once. */
export function tasksOf(inputs: Inputs, executorCores: number): number {
  const taskCpus = taskCpusOf(inputs);
  if (executorCores >= taskCpus) return Math.floor(executorCores / taskCpus);
  throw new InputError(
    `A task needs ${taskCpus} cores and an executor has ${executorCores}, which Spark refuses. Give ${inputs.nameOf('executorCores')} ${taskCpus} or more.`,
  );
}
