import { flagOf, readInputs, type InputName } from '../../model/planning/plan-inputs';
import { NO_RUN, requestFor } from './from-run';

export type Texts = Partial<Record<InputName, string | number | boolean | undefined>>;

/** A request as the command line makes it. */
export function ask(texts: Texts, facts = NO_RUN) {
  const typed = Object.entries(texts).flatMap(([name, text]) =>
    text === undefined ? [] : [[name, String(text)]],
  );
  return requestFor(readInputs(Object.fromEntries(typed), flagOf), facts, flagOf);
}

/** A size in a plan's settings, read without the code under test. */
export function mibOf(value = '0m') {
  const [, digits, unit] = /^(\d+)([mg])$/.exec(value)!;
  return Number(digits) * (unit === 'g' ? 1024 : 1);
}

export const unexplained = ({ model, conf, reasons }) =>
  [...Object.keys(model), ...Object.keys(conf)].filter(
    (name) => !reasons[name] || /NaN|undefined|Infinity/.test(reasons[name]),
  );
