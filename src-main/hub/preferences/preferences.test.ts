import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DEFAULT_THRESHOLDS } from '../../analysis/thresholds';
import { folderWith } from '../../sources/event-log/logs.fixture';
import { openPreferences } from './preferences';

const FORMAT_1 = '{"version":1,"thresholds":{"straggler.ratio":5},"mutedRules":["tiny-tasks"]}';

test.each([FORMAT_1, `\uFEFF${FORMAT_1}\r\n`, Buffer.from(`\uFEFF${FORMAT_1}`, 'utf16le')])(
  'format 1 is read, however an editor saved it (%#)',
  (contents) => {
    expect(
      openPreferences(folderWith({ 'preferences.json': contents }), DEFAULT_THRESHOLDS).judging(),
    ).toEqual({
      thresholds: { ...DEFAULT_THRESHOLDS, 'straggler.ratio': 5 },
      mutedRules: ['tiny-tasks'],
    });
  },
);

test.each([
  ['{"version":2}', 'from a later Stokehold'],
  ['{"version":1,"thresholds":', 'it is not JSON'],
  ['{"version":1,"mutedRules":["tiny"]}', 'There is no rule named "tiny"'],
  ['{"version":1,"thresholds":{"cpu.fullShare":2}}', 'at most 1'],
])('%s is refused, and left as it is', (contents, cause) => {
  const folder = folderWith({ 'preferences.json': contents });
  expect(() => openPreferences(folder, DEFAULT_THRESHOLDS)).toThrow(cause);
  expect(readFileSync(join(folder, 'preferences.json'), 'utf8')).toBe(contents);
});
