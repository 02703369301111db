import { expect, test } from 'vitest';
import { importProblem } from './import-directions.js';

test.each([
  ['src-main/analysis/rules/memory/gc-pressure.ts', '../../sizing/container'],
  ['src-main/analysis/facts/tasks/slow-tasks.ts', '../../thresholds'],
  ['src-main/analysis/rules/rule-list.ts', './code/data-skew'],
  ['src-main/hub/hub.ts', './runs/analyst'],
  ['src-renderer/screens/run/RunView.svelte', '../../../src-main/hub/runs/api-types'],
  ['e2e/lab/lab.ts', '../harness/spark/cluster'],
])('%s may import %s', (file, source) => {
  expect(importProblem(file, source)).toBeUndefined();
});

test.each([
  [
    'src-main/analysis/rules/memory/gc-pressure.ts',
    '../../planner/memory',
    '"rules" may not import from "planner"',
  ],
  ['src-main/analysis/facts/activity.ts', '../replay/changes', '"facts" may not import from "replay"'],
  [
    'src-main/analysis/rules/code/data-skew.ts',
    '../memory/gc-pressure',
    '"code" may not import from "memory"',
  ],
  ['src-main/hub/server/entrance.ts', '../settings', '"server" may not import from "."'],
  ['src-main/analysis/loose.ts', '../model/run/run', 'is in none of the rooms'],
  ['src-main/hub/attic/box.ts', '../server/access', 'is in none of the rooms'],
  [
    'src-renderer/ui/Badge.svelte',
    '../../src-main/hub/runs/analyst',
    'may not import src-main/hub/runs/analyst',
  ],
  ['e2e/harness/spark/cluster.ts', '../../lab/scoring', '"harness" may not import from "lab"'],
  ['src-main/model/run/run.ts', 'node:fs', 'is pure'],
  ['src-main/hub/hub.ts', 'electron', 'Only src-main/desktop/'],
])('%s may not import %s', (file, source, problem) => {
  expect(importProblem(file, source)).toContain(problem);
});
