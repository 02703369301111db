import { execFileSync } from 'node:child_process';
import { parse } from 'dot-properties';
import { expect, test } from 'vitest';
import { exportLines } from './conf-export';

const AWKWARD = {
  'spark.master': 'local[8]',
  'spark.a b': `it's "$HOME" \`id\` $(id); \\ é # x`,
  'spark.lines': '=one\ntwo\\',
};

test.skipIf(process.platform === 'win32')('a shell hands the flags on as they are', () => {
  const printed = execFileSync('sh', ['-c', `printf '%s\\0' ${exportLines(AWKWARD, 'flags').join('\n')}`], {
    encoding: 'utf8',
  });
  expect(printed.split('\0').slice(0, -1)).toEqual(
    Object.entries(AWKWARD).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
  );
});

test('a properties file reads back the same', () =>
  expect(parse(exportLines(AWKWARD, 'defaults').join('\n'))).toEqual(AWKWARD));

test.each(['python', 'scala'] as const)(
  '%s keeps values in their strings, and says what code cannot set',
  (format) => {
    const lines = exportLines({ ...AWKWARD, 'spark.driver.memory': '4g' }, format);
    const pairs = lines
      .flatMap((line) => /^\s*\.config\((.*)\)$/.exec(line)?.[1] ?? [])
      .map((pair) => JSON.parse(`[${pair}]`));
    expect(Object.fromEntries(pairs)).toEqual({ ...AWKWARD, 'spark.driver.memory': '4g' });
    expect(lines.join('\n')).toMatch(/^(#|\/\/) +--conf spark\.driver\.memory=4g$/m);
  },
);
