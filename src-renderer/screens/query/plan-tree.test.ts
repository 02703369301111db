import { expect, test } from 'vitest';
import { operatorTree } from './plan-tree';

test('a plan is indented where it branches, and a reused exchange is opened once', () => {
  const nodes = ['Sort', 'WholeStageCodegen (1)', 'Join', 'Filter', 'Exchange', 'Scan'].map((name, id) => ({
    id,
    name,
    metrics: [],
  }));
  const edges = [
    [2, 0],
    [3, 2],
    [4, 3],
    [5, 4],
    [4, 2],
  ].map(([from, to]) => ({ from, to }));
  const tree = operatorTree({ id: 0, description: '', status: 'succeeded', jobIds: [], nodes, edges });
  expect(
    tree.map(({ name, depth, isReused }) => `${'-'.repeat(depth)}${name}${isReused ? ' again' : ''}`),
  ).toEqual(['Sort', 'Join', '-Filter', '-Exchange', '-Scan', '-Exchange again']);
});
