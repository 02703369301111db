import { expect, test } from 'vitest';
import { sparkUiRoot } from './spark-url';

test.each([
  [' driver:4040 ', 'http://driver:4040'],
  ['http://driver:4040/stages/stage/?id=3&attempt=0#tasks', 'http://driver:4040'],
  ['http://driver:4040/jobs/job/kill/?id=1', 'http://driver:4040'],
  ['https://edge/proxy/application_1_2/SQL/execution/?id=0', 'https://edge/proxy/application_1_2'],
  ['http://edge/jobs/nightly/jobs/', 'http://edge/jobs/nightly'],
  ['[::1]:4041/api/v1/applications', 'http://[::1]:4041'],
])('%s', (given, root) => expect(sparkUiRoot(given)).toBe(root));

test.each([
  ['spark://master:7077', 'is a standalone master'],
  ['file:///etc/hosts', 'not an http or https address'],
  ['http://driver:port', 'is not an address'],
  ['http://me:hunter2@driver:4040', /^The address holds a user name or password(?!.*hunter2)/],
])('%s is refused', (given, cause) => expect(() => sparkUiRoot(given)).toThrow(cause));
