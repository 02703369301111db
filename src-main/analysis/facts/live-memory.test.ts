import { expect, test } from 'vitest';
import { applyUpdate, contentsOf, headerOf } from '../../model/run/run';
import { taskExecutorId, taskStatus, TASK_NUMBERS, type Task } from '../../model/run/task';
import { allBusy, construct, fourHosts, waves, type Plan } from '../constructed.fixture';
import { diagnose } from '../diagnosis/diagnose';
import type { Memory } from './live-memory';

const plan: Plan = {
  hosts: fourHosts(() => ({ executors: [4], inventory: { cores: 4 } })),
  stages: [
    { tasks: allBusy(0, 30, 3, { gcMs: 1500 }) },
    {
      tasks: [...allBusy(31, 37, 2, { inputBytes: 2e6 }), { host: 'w2', from: 37, to: 60, inputBytes: 9e7 }],
    },
    { tasks: waves('w1', 1, 61, 80) },
    { tasks: allBusy(81, 140, 1) },
  ],
};

/** One run object that grows, as the hub's does. */
function follow(given: Plan) {
  const live = construct({ ...given, until: 1 });
  return (until: number) => {
    const { run, nodeOfExecutor } = construct({ ...given, until });
    const tasks = Array.from({ length: run.tasks.length }, (_, row) => ({
      ...Object.fromEntries(TASK_NUMBERS.map((name) => [name, run.tasks.columns[name][row]])),
      ...{
        executorId: taskExecutorId(run.tasks, row),
        status: taskStatus(run.tasks, row),
        speculative: false,
        locality: 'PROCESS_LOCAL',
      },
    })) as Task[];
    applyUpdate(live.run, { ...contentsOf(run), header: headerOf(run), tasks });
    return { run: live.run, nodeOfExecutor };
  };
}

test('with a memory, each diagnosis of a live run is the one made from nothing', () => {
  const [observe, memory] = [follow(plan), {}];
  for (let until = 2; until < 140; until += 3) {
    const observation = observe(until);
    expect(diagnose(observation, { memory })).toEqual(diagnose(observation));
  }
  expect(diagnose(observe(139), { memory }).findings).toHaveLength(3);
});

test("a finished stage's tasks are not read again", () => {
  const [observe, memory] = [follow(plan), {}];
  diagnose(observe(100), { memory });
  const observation = observe(110);
  const { columns } = observation.run.tasks;
  const stageIds = columns.stageId.slice();
  const read = new Set<number>();
  for (const [name, values] of Object.entries(columns)) {
    columns[name] = new Proxy(values, {
      get(target, key) {
        // Each executor's first task is looked at, for when the executor came into use.
        if (typeof key === 'string' && Number(key) >= 16) read.add(Number(key));
        return Reflect.get(target, key);
      },
    });
  }
  diagnose(observation, { memory });
  const finished = () => [...read].filter((row) => stageIds[row] < 3).length;
  // Two more are quoted by findings.
  expect(finished()).toBe(2);
  diagnose(observation);
  expect(finished()).toBe(160 + 49 + 1 - 16);
});

test('samples that come late reopen the stages that were judged without them', () => {
  const [observe, memory] = [follow(plan), {} as Memory];
  const ids = (observation) => diagnose(observation, { memory }).findings.map(({ id }) => id);
  const cutOff = { ...observe(100), nodeOfExecutor: construct({ ...plan, until: 20 }).nodeOfExecutor };
  expect(ids(cutOff)).toContain('low-parallelism:too-few-tasks');
  expect(ids(observe(101))).toContain('cpu-imbalance:too-few-tasks');
});
