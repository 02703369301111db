import { expect, test } from 'vitest';
import { readingsOf, sparkUiRoot } from './spark-url';

test.each([
  [' driver:4040 ', 'http://driver:4040'],
  ['http://driver:4040/stages/stage/?id=3&attempt=0#tasks', 'http://driver:4040'],
  ['http://driver:4040/jobs/job/kill/?id=1', 'http://driver:4040'],
  ['https://edge/proxy/application_1_2/SQL/execution/?id=0', 'https://edge/proxy/application_1_2'],
  ['http://edge/jobs/nightly/jobs/', 'http://edge/jobs/nightly'],
  ['http://me:hunter2@driver:4040', 'http://driver:4040'],
  ['[::1]:4041/api/v1/applications', 'http://[::1]:4041'],
])('%s', (given, root) => expect(sparkUiRoot(given)).toBe(root));

test.each([
  ['spark://master:7077', 'is a standalone master'],
  ['file:///etc/hosts', 'not an http or https address'],
  ['http://driver:port', 'is not an address'],
])('%s is refused', (given, cause) => expect(() => sparkUiRoot(given)).toThrow(cause));

test.each([
  ['/history/app-1/jobs/', '', 'app-1'],
  ['/history/history/application_1_2/2/stages/stage/?id=1', '/history', 'application_1_2', '2'],
  ['/history/app-1/streaming/', '', 'app-1'],
  ['/shs/api/v1/applications/application_1_2/1/logs', '/shs', 'application_1_2', '1'],
  ['/api/v1/applications/app-1/jobs', '', 'app-1'],
  ['/master/app/?appId=app-1', '/master', 'app-1'],
  ['/yarn/cluster/app/application_1_2', '/yarn', 'application_1_2'],
  ['/ui2/#/yarn-app/application_1_2/attempts', '', 'application_1_2'],
  ['/ws/v1/cluster/apps?states=RUNNING', ''],
  ['/gateway/prod/resourcemanager/v1/cluster/apps', '/gateway/prod/resourcemanager'],
  ['/proxy/redirect/application_1_2/jobs/', '/proxy/application_1_2'],
])('%s is first read as the root "%s"', (path, root, appId?, attemptId?) =>
  expect(readingsOf(`http://h${path}`)[0]).toEqual({ root: `http://h${root}`, appId, attemptId }),
);

test('a page that kills is never taken for a root', () =>
  expect(readingsOf('http://h/jobs/job/kill/?id=1')).toEqual([{ root: 'http://h' }]));
