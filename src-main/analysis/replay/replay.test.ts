import { expect, test } from 'vitest';
import type { WhatIf } from '../../model/diagnosis/what-if';
import { allBusy, BARE, construct, START_MS, waves, type Plan } from '../constructed.fixture';
import { diagnose } from '../diagnosis/diagnose';

const secondsWith = (plan: Plan, question: WhatIf) =>
  diagnose(construct(plan), { questions: [question] }).whatIf[0].duration!.expectedMs / 1000;
const one = (slots: number) => ({ w1: { executors: Array(slots).fill(1), noAgent: true } });
const twoJobs: Plan = {
  hosts: BARE,
  stages: [{ tasks: allBusy(5, 45, 10) }, { tasks: allBusy(50, 70, 10, { fetchWaitMs: 5000 }) }],
};

test.each<[string, Plan]>([
  ['jobs with the driver between them', twoJobs],
  [
    'stages that share the slots',
    { hosts: one(2), stages: [{ tasks: waves('w1', 1, 0, 30, 3) }, { tasks: waves('w1', 1, 0, 30, 5) }] },
  ],
  [
    'executors that come late',
    {
      hosts: { ...one(1), w2: { executors: [1], addedAt: 10, noAgent: true } },
      stages: [{ tasks: [...waves('w1', 1, 0, 20, 2), ...waves('w2', 1, 10, 20, 2)] }],
    },
  ],
  [
    'a retry, which cannot start before the failure',
    {
      hosts: one(4),
      stages: [
        {
          tasks: [
            { host: 'w1', from: 0, to: 9, status: 'failed' },
            { host: 'w1', from: 9, to: 20, attempt: 1, partitionIndex: 0 },
          ],
        },
      ],
    },
  ],
  [
    'a speculative copy that wins',
    {
      hosts: one(4),
      stages: [
        {
          endMs: START_MS + 12_000,
          tasks: [
            { host: 'w1', from: 0, to: 13, status: 'killed' },
            { host: 'w1', from: 9, to: 12, attempt: 1, partitionIndex: 0, speculative: true },
          ],
        },
      ],
    },
  ],
  [
    'ends that are stamped after the slot was handed on',
    {
      hosts: one(1),
      stages: [{ tasks: waves('w1', 1, 0, 10, 0.1).map((task) => ({ ...task, to: task.to + 0.03 })) }],
    },
  ],
])('unchanged, it reproduces %s', (_what, plan) =>
  expect(diagnose(construct(plan)).replay!.stageError).toBeLessThan(1e-6),
);

test('it reports its error where the scheduler left slots free', () => {
  const { replay, whatIf } = diagnose(
    construct({ hosts: BARE, stages: [{ tasks: waves('w1', 4, 10, 50, 5) }] }),
  );
  expect(replay).toEqual({ replayedMs: 20_000, error: 0.6, stageError: 0.75 });
  expect(whatIf[0]).toMatchObject({ duration: null, note: expect.stringContaining('75% off') });
});

test.each<[WhatIf, number]>([
  [{ executors: 4 }, 70],
  [{ executors: 2 }, 10 + 80 + 40],
  [{ executors: 8 }, 10 + 20 + 10],
  [{ executors: 4000 }, 10 + 10 + 10],
  [{ linkFactor: 10 }, 70 - 9],
  [{ executors: 8, linkFactor: 10 }, 10 + 20 + 5.5],
  [{ noSkew: true }, 70],
])('with %o two jobs take %d s', (question, seconds) => expect(secondsWith(twoJobs, question)).toBe(seconds));

test('a stage waits for its parents where they are known, and otherwise for all that had ended', () => {
  const plan = (parentIds?: number[]): Plan => ({
    hosts: one(3),
    stages: [
      { tasks: waves('w1', 1, 0, 20, 20, { fetchWaitMs: 20_000 }) },
      { tasks: waves('w1', 1, 0, 15) },
      { tasks: waves('w1', 1, 0, 22) },
      { parentIds, tasks: waves('w1', 1, 20, 50) },
    ],
  });
  expect(secondsWith(plan([0]), { linkFactor: 10 })).toBe(2 + 30);
  expect(secondsWith(plan(), { linkFactor: 10 })).toBe(15 + 30);
});
