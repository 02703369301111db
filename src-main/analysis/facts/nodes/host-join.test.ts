import { expect, test } from 'vitest';
import { joinExecutors, type JoinInput } from './host-join';

const node = (host: string, names: string[], addresses: string[], local = false) => ({
  inventory: { host, names: [host, ...names], addresses },
  local,
});
const nodes = [
  node('w1', ['w1.east.example'], ['192.0.2.1', '172.17.0.1', '2001:db8::1']),
  node('w2.east.example', [], ['192.0.2.2', '172.17.0.1']),
  node('laptop', [], [], true),
];

function join(sparkHost: string, more: Partial<JoinInput> = {}) {
  const input = {
    executors: [{ id: '1', host: sparkHost }],
    nodes,
    sightings: [],
    hostMap: new Map(),
    sourceUrl: 'http://127.0.0.1:4040',
    ranSpark: () => true,
    ...more,
  };
  return joinExecutors(input as JoinInput).get('1')?.inventory.host;
}

test.each([
  ['W1.East.Example.', 'w1'],
  ['w2', 'w2.east.example'],
  ['192.0.2.2', 'w2.east.example'],
  ['[2001:db8::1]', 'w1'],
  ['localhost', 'laptop'],
  ['w2.west.example', undefined],
  ['172.17.0.1', undefined],
  ['192', undefined],
])('%s is %s', (sparkHost, host) => expect(join(sparkHost)).toBe(host));

test("a pod's address joins by the executor's process, and the user's word outranks that", () => {
  const sightings = [{ executorId: '1', host: 'w1' }];
  expect(join('198.51.100.7', { sightings })).toBe('w1');
  expect(join('198.51.100.7', { sightings, hostMap: new Map([['198.51.100.7', 'laptop']]) })).toBe('laptop');
});

test("localhost is the driver's machine, which through a tunnel is not this one", () => {
  expect(join('localhost', { sourceUrl: 'http://w1:4040' })).toBe('w1');
  expect(join('localhost', { ranSpark: () => false })).toBeUndefined();
});
