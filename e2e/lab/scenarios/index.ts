import { InputError } from '../../../src-main/model/base/errors';
import { BALANCE_FAULTS } from './balance';
import { CODE_FAULTS } from './code';
import { HEALTHY } from './healthy';
import { LAYOUT_FAULTS } from './layout';
import { LINK_FAULTS } from './links';
import { MEMORY_FAULTS } from './memory';
import { NODE_FAULTS } from './nodes';
import { slugOf, type Scenario } from './scenario';

/** Those that plan the same cluster are together, so that it is started once. */
export const SCENARIOS: Scenario[] = [
  ...HEALTHY,
  ...BALANCE_FAULTS,
  ...CODE_FAULTS,
  ...MEMORY_FAULTS,
  ...NODE_FAULTS,
  ...LAYOUT_FAULTS,
  ...LINK_FAULTS,
];

/** Takes a name, or the same with hyphens for spaces. */
export function scenarioNamed(name: string): Scenario {
  const scenario = SCENARIOS.find((each) => slugOf(each.name) === slugOf(name));
  if (scenario) return scenario;
  const names = SCENARIOS.map((each) => slugOf(each.name)).join(', ');
  throw new InputError(`No scenario is named "${name}". These are: ${names}.`);
}
