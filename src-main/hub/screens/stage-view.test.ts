import { expect, test } from 'vitest';
import { BARE, construct, START_MS, waves, type Plan } from '../../analysis/constructed.fixture';
import { diagnose } from '../../analysis/diagnosis/diagnose';
import { sum } from '../../model/base/statistics';
import type { Run } from '../../model/run/run';
import { survey } from '../../sources/event-log/files/survey';
import { fixturePath, readInto } from '../../sources/event-log/logs.fixture';
import { stageGraph } from './stage-graph';
import { stageLanes } from './stage-lanes';
import { stageView } from './stage-view';
import { allRows, executorRows } from './task-totals';

const realRun = async (name: string) =>
  (await readInto((await survey([{ path: fixturePath(name) }])).logs[0])).run;
const withoutParents = (run: Run): Run => ({
  ...run,
  stages: new Map(Array.from(run.stages, ([key, stage]) => [key, { ...stage, parentIds: undefined }])),
});

function viewOf(plan: Plan) {
  const observation = construct(plan);
  const [stage] = observation.run.stages.values();
  return { run: observation.run, stage, view: stageView(observation, stage, diagnose(observation).budget) };
}

test("a real query's skipped stages fold into those that ran, and sizes alone give the same edges", async () => {
  const run = await realRun('lz4');
  const skipped = [...run.stages.values()].filter(({ status }) => status === 'skipped');
  expect(skipped.length).toBeGreaterThan(0);
  for (const stage of skipped) {
    const graph = stageGraph(run, stage);
    const original = graph.stages.find(({ skippedAs }) => skippedAs.includes(stage.id))!;
    expect(original).toMatchObject({ status: 'succeeded', taskCount: stage.taskCount });
    expect(graph.edges.map(({ from }) => from)).toContain(original.id);
    expect(graph.isInferred).toBe(false);
    expect(graph.edges).toEqual(expect.arrayContaining(stageGraph(withoutParents(run), stage).edges));
  }
});

test('an edge is inferred only where one set of writers fits what was read', () => {
  const edgesFor = (...written: number[]) => {
    const writers = written.map((shuffleWriteBytes) => ({
      tasks: waves('w1', 1, 0, 1, 1),
      shuffleWriteBytes,
    }));
    const { run } = construct({
      hosts: BARE,
      query: {},
      stages: [...writers, { tasks: waves('w1', 1, 2, 3, 1), shuffleReadBytes: 300 }],
    });
    return stageGraph(withoutParents(run), run.stages.get('0.0')!).edges.map(({ from }) => from);
  };
  expect(edgesFor(100, 200, 50)).toEqual([0, 1]);
  expect(edgesFor(300, 300, 50)).toEqual([]);
  expect(edgesFor(10, 20, 50)).toEqual([]);
});

test("executors' totals add up to the stages' own, with retries", async () => {
  const run = await realRun('retried-stage');
  const rows = executorRows({ run, nodeOfExecutor: new Map() }, allRows(run));
  const stages = [...run.stages.values()];
  expect(sum(rows.map(({ tasks }) => tasks))).toBe(run.tasks.length);
  expect(sum(rows.map((row) => row.shuffleReadBytes ?? 0))).toBe(
    sum(stages.map((stage) => stage.shuffleReadBytes ?? 0)),
  );
});

test('of many tasks, the odd and the failed ones survive in the chart and the table', () => {
  const usual = waves('w1', 4, 0, 1000, 1, { inputBytes: 100, gcMs: 250 });
  const odd = [
    { host: 'w2', from: 0, to: 900, inputBytes: 9000 },
    { host: 'w3', from: 0, to: 0.01, status: 'failed' as const },
  ];
  const { run, stage, view } = viewOf({ hosts: BARE, stages: [{ tasks: [...usual, ...odd] }] });
  expect(view.points.map(({ bytes, ms }) => [bytes, ms])).toEqual(
    expect.arrayContaining([
      [100, 1000],
      [9000, 900_000],
    ]),
  );
  expect(view.points.length).toBeLessThan(5);
  expect([view.recordedTasks, view.tasks.length, view.tasks[0].taskMs, view.tasks.at(-1)!.status]).toEqual([
    4002,
    1001,
    900_000,
    'failed',
  ]);
  expect(view.quantiles[0]).toEqual({
    label: 'Duration',
    unit: 'ms',
    values: [1000, 1000, 1000, 1000, 1000, 900_000],
  });
  expect(view.executors.map(({ machine, tasks }) => `${machine} ${tasks}`)).toEqual([
    'w2 1',
    'w1 4000',
    'w3 1',
    'w4 0',
  ]);

  const executors = [view.executors[1].id];
  const [whole] = stageLanes(run, stage, { points: 100, executors });
  expect(whole.running).toEqual([[START_MS, START_MS + 1_000_000, 0, 0, 3, 1, 0]]);
  const [close] = stageLanes(run, stage, {
    fromMs: START_MS + 100,
    toMs: START_MS + 900,
    points: 100,
    executors,
  });
  expect(close.tasks!.map(({ lane, phasesMs }) => [lane, phasesMs])).toEqual(
    [0, 1, 2, 3].map((lane) => [lane, [0, 0, 750, 250, 0]]),
  );
});
