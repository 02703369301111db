import { expect, test } from 'vitest';
import { fieldsOf, lostNames } from './names';

test('a field that is renamed, retyped or gone counts as lost, and one that is added or filled in does not', () => {
  const released = { report: fieldsOf({ id: 1, app: { name: 'a' }, gaps: [], saving: null }), gone: ['.'] };
  const lostIn = (today: object) => lostNames(released, { report: fieldsOf(today), gone: ['.'] });
  expect(lostIn({ id: 2, app: { name: 'b', user: 'c' }, gaps: [{ kind: 'd' }], saving: { ms: 1 } })).toEqual(
    [],
  );
  expect(lostIn({ id: '1', app: { names: 'a' }, gapsOf: [], saving: null })).toEqual([
    'report .id:number',
    'report .app.name:string',
    'report .gaps',
  ]);
  expect(lostNames(released, { report: released.report })).toEqual(['gone']);
});
