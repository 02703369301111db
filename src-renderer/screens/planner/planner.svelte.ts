import type { InputName } from '../../../src-main/model/planning/plan-inputs';

export type PlanTexts = Partial<Record<InputName, string>>;

/** Something to change, for a plan that has no run to start from. */
export const EXAMPLE: PlanTexts = {
  nodes: '4',
  cores: '16',
  memory: '64g',
  manager: 'yarn',
  dataset: '100g',
};

/** What has been typed for each run, and under 0 for none. It lasts while the window does. */
export const typed = $state<Record<number, PlanTexts | undefined>>({});
