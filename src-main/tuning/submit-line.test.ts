import { expect, test } from 'vitest';
import { REDACTED } from '../model/run/redaction';
import { redactCommand, settingsIn, withSettings, wordsOfLine } from './submit-line';

const words = (line: string) => line.split(' ');

test("a setting replaces every way in which the command gave it, and the job's own arguments stay", () => {
  const command = words(
    '/opt/bin/spark-submit --executor-memory 1g -c spark.executor.memory=3g --conf=spark.a=b=c -v --master=yarn job.py --executor-memory 9',
  );
  expect(settingsIn(command)).toEqual({
    'spark.executor.memory': '1g',
    'spark.a': 'b=c',
    'spark.master': 'yarn',
  });
  expect(withSettings(command, { 'spark.executor.memory': '2g', 'spark.a': null })).toEqual(
    words(
      '/opt/bin/spark-submit -v --master=yarn --conf spark.executor.memory=2g job.py --executor-memory 9',
    ),
  );
});

test.each([
  ['sh -c spark-submit', 'must begin with spark-submit'],
  ['spark-submit --master yarn', 'names no application'],
])('%s is refused', (line, message) => {
  expect(() => settingsIn(words(line))).toThrow(message);
});

test('a pasted command is split as a shell would, but nothing that needs one passes', () => {
  expect(wordsOfLine(`spark-submit --name "a b" \\\r\n job.py '$HOME;x'`)).toEqual([
    'spark-submit',
    '--name',
    'a b',
    'job.py',
    '$HOME;x',
  ]);
  for (const tail of ['| tee log', '; rm x', '$(date)', '$HOME', '> log', '~/data'])
    expect(() => wordsOfLine(`spark-submit job.py ${tail}`)).toThrow('No shell runs this command');
});

test('secrets are blanked wherever a command holds them', () => {
  const line =
    'spark-submit --conf spark.hadoop.fs.s3a.secret.key=s1 --conf=spark.db.password=s2 --conf spark.a=1 job.py --token s3 --api-key=s4 jdbc:x://me:s5@db';
  expect(redactCommand(words(line)).join(' ')).toBe(line.replace(/s\d(?!a)/g, REDACTED));
});
