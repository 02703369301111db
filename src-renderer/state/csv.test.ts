import { expect, test } from 'vitest';
import { csvOf } from './csv';

const cellOf = (text: string) => csvOf([[text]]).slice(1, -2);

test.each([
  '=1+1',
  '+1',
  '-Xmx4g',
  '@SUM(A1)',
  ' =1',
  '\t=1',
  '＝1',
  '007',
  '1640227485896123',
  '1e5',
  '3.10',
  '2026-12-21',
  '1/2',
])('%j stays text', (text) => expect(cellOf(text)).toBe(`"'${text}"`));

test.each(['worker-1', 'a;=1', '12', '10.0.0.1', '夜间'])('%j is only quoted', (text) =>
  expect(cellOf(text)).toBe(`"${text}"`),
);

test('figures stay figures, and what is not known is empty', () => {
  expect(csvOf([['a "b"\nc', -1.5, undefined, 0]])).toBe('\uFEFF"a ""b""\nc",-1.5,,0\r\n');
});
