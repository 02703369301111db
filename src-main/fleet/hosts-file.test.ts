import { expect, test } from 'vitest';
import { parseHosts } from './hosts-file';

test("hosts are read as Spark's scripts read them", () => {
  const text = '# 节点\r\nw1\r\n\n  ubuntu@w2.example  # rack 2\nw3 10.0.0.4\tfe80::1%eth0\rw1\n';
  expect(parseHosts(text, 'workers')).toEqual(['w1', 'ubuntu@w2.example', 'w3', '10.0.0.4', 'fe80::1%eth0']);
});

test.each([
  ['w1\n-oProxyCommand=x', 'line 2: "-oProxyCommand=x" is not a host'],
  ['w1;reboot', 'is not a host'],
  ['me@-x', 'is not a host'],
  ['# localhost\n', 'names no host'],
])('%j is refused', (text, cause) => expect(() => parseHosts(text, 'workers')).toThrow(cause));
