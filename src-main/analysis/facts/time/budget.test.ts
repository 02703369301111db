import fc from 'fast-check';
import { expect, test } from 'vitest';
import { emptyBudget, type Budget } from '../../../model/diagnosis/budget';
import { allBusy, BARE, construct, FOUR, fourHosts, waves, type Plan } from '../../constructed.fixture';
import { diagnose } from '../../diagnosis/diagnose';

const budgetOf = (plan: Plan) => diagnose(construct(plan)).budget;
const inSeconds = (parts: Record<string, number>) => ({
  ...emptyBudget(),
  ...Object.fromEntries(Object.entries(parts).map(([part, seconds]) => [`${part}Ms`, 1000 * seconds])),
});

test('each part of a run is booked where it belongs', () => {
  const phases = {
    gcMs: 1000,
    fetchWaitMs: 2000,
    shuffleWriteMs: 500,
    deserializeMs: 1000,
    schedulerDelayMs: 500,
  };
  const { run, stages } = budgetOf({
    hosts: fourHosts(() => ({ executors: [4], noAgent: true, addedAt: 3 })),
    stages: [{ tasks: allBusy(5, 25, 10, phases) }, { tasks: waves('w1', 4, 30, 38) }],
    until: 40,
  });
  const first = { compute: 10, gc: 2, fetchWait: 4, shuffleWrite: 1, scheduling: 2, startUp: 1 };
  expect(stages.map(({ parts }) => parts)).toEqual([
    inSeconds(first),
    inSeconds({ compute: 2, idleSlots: 6 }),
  ]);
  expect(run).toEqual(inSeconds({ ...first, compute: 12, startUp: 4, idleSlots: 6, driver: 2 + 5 + 2 }));
});

test('slots that another stage held are not idle, and the run counts each moment once', () => {
  const { run, stages } = budgetOf({
    hosts: BARE,
    stages: [
      { tasks: waves('w1', 4, 0, 40) },
      { tasks: ['w2', 'w3'].flatMap((host) => waves(host, 4, 10, 30)) },
    ],
  });
  expect(stages.map(({ parts }) => parts)).toEqual([
    inSeconds({ compute: 10, otherStages: 10, idleSlots: 20 }),
    inSeconds({ compute: 10, otherStages: 5, idleSlots: 5 }),
  ]);
  expect(run).toEqual(inSeconds({ compute: 20, idleSlots: 20 }));
});

test('slots whose tasks Spark has dropped are not called idle', () =>
  expect(
    budgetOf({ hosts: BARE, stages: [{ taskCount: 99, succeededTasks: 99, tasks: waves('w1', 4, 0, 8) }] })
      .run,
  ).toEqual(inSeconds({ compute: 2, unrecorded: 6 })));

test('the critical path follows the parent that ended last, past a longer stage beside it', () => {
  const { criticalPath } = budgetOf({
    hosts: BARE,
    stages: [
      { tasks: waves('w1', 1, 0, 10) },
      { tasks: waves('w2', 1, 0, 20) },
      { tasks: waves('w3', 1, 0, 35) },
      { parentIds: [0, 1], tasks: waves('w1', 1, 20, 40) },
      { tasks: waves('w1', 1, 45, 50) },
    ],
  });
  expect(criticalPath.map(({ stageId }) => stageId)).toEqual([1, 3, 4]);
});

test('whatever the tasks, budgets add up to the wall clock and every estimate is in order', () => {
  const ms = fc.nat(20_000);
  const task = fc
    .record({
      host: fc.constantFrom(...FOUR),
      start: fc.nat(60_000),
      length: ms,
      gcMs: ms,
      fetchWaitMs: ms,
      inputBytes: fc.nat(1e9),
      status: fc.constantFrom('succeeded', 'succeeded', 'failed', 'killed'),
    })
    .map(({ start, length, ...rest }) => ({ ...rest, from: start / 1000, to: (start + length) / 1000 }));
  const plans = fc.record({
    hosts: fc
      .array(fc.nat(30), { minLength: 4, maxLength: 4 })
      .map((added) => fourHosts((host) => ({ executors: [2], addedAt: added[FOUR.indexOf(host)] }))),
    stages: fc.array(
      fc.record({ tasks: fc.array(task, { minLength: 1, maxLength: 12 }), parentIds: fc.array(fc.nat(4)) }),
      { maxLength: 5 },
    ),
    until: fc.nat(90),
  });
  const total = (parts: Budget) =>
    Object.values(parts).reduce((sum, part) => sum + (part >= 0 ? part : NaN), 0);
  fc.assert(
    fc.property(plans, (plan) => {
      const { budget, findings, whatIf } = diagnose(construct(plan as Plan));
      expect(total(budget.run)).toBe(plan.until * 1000);
      for (const { parts, startMs, endMs } of budget.stages) expect(total(parts)).toBe(endMs - startMs);
      for (const { lowMs, expectedMs, highMs } of [
        ...findings.flatMap(({ saving }) => saving ?? []),
        ...whatIf.flatMap(({ duration }) => duration ?? []),
      ])
        expect(0 <= lowMs && lowMs <= expectedMs && expectedMs <= highMs).toBe(true);
      expect(JSON.stringify(findings)).not.toMatch(/NaN|undefined|Infinity/);
    }),
    { numRuns: 300 },
  );
});
