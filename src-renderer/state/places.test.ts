import { expect, test } from 'vitest';
import { nodeLink, placeOf, runLink, stageLink, tabLink } from './places';

function read(link: string) {
  const [path, query] = link.slice(1).split('?');
  return placeOf(path, new URLSearchParams(query));
}

test('a link leads to what it names, whatever that holds', () => {
  const odd = 'a/b?c#d %e 夜';
  expect(read(nodeLink(odd))).toEqual({ screen: 'node', host: odd });
  expect(read(nodeLink(odd, 3))).toMatchObject({ screen: 'run', runId: 3, host: odd });
  expect(read(runLink(3, odd))).toMatchObject({ runId: 3, tab: 'timeline', findingId: odd });
  expect(read(stageLink(3, 0, 0))).toMatchObject({ stage: { id: 0, attempt: 0 } });
  expect(read(tabLink(3, 'stages'))).toMatchObject({ tab: 'stages', stage: undefined });
});

test.each(['#/runs/x', '#/runs/1/constructor', '#/nowhere', '#/%'])('%s is no screen', (link) => {
  expect(read(link)).toEqual({ screen: 'unknown' });
});
