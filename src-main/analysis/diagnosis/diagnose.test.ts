import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import {
  allBusy,
  BARE,
  construct,
  findingsOf,
  FOUR,
  fourHosts,
  idsOf,
  waves,
  type Plan,
} from '../constructed.fixture';
import { RULES } from '../rules/rule-list';
import { DEFAULT_THRESHOLDS, withThreshold } from '../thresholds';
import { diagnose } from './diagnose';
import { steadyFindings } from './steady-findings';

const ruleFiles = readdirSync('src-main/analysis/rules', { recursive: true }).map((path) => basename(path));
const manual = readFileSync('docs/reference/findings.md', 'utf8');
const oneTask: Plan = {
  hosts: fourHosts(() => ({ executors: [4] })),
  stages: [{ tasks: waves('w1', 1, 0, 30) }],
};

test.each(RULES.map(({ name }) => name))('%s has a test and a section in the manual', (name) => {
  expect(ruleFiles).toContain(`${name}.test.ts`);
  expect(manual).toContain(`\n## ${name}\n`);
});

test('the manual gives every threshold with its default', () => {
  const rows = [
    ...readFileSync('docs/reference/thresholds.md', 'utf8').matchAll(/^\| `([\w-]+\.\w+)` +\| ([\d.]+) /gm),
  ];
  expect(Object.fromEntries(rows.map(([, name, value]) => [name, Number(value)]))).toEqual(
    DEFAULT_THRESHOLDS,
  );
});

test('an overridden threshold takes effect, and a misspelt one is refused', () => {
  expect(
    diagnose(construct(oneTask), {
      thresholds: withThreshold(DEFAULT_THRESHOLDS, 'low-parallelism.taskSeconds=40'),
    }).findings,
  ).toEqual([]);
  expect(() => withThreshold(DEFAULT_THRESHOLDS, 'constructor=1')).toThrow('no threshold named');
});

test('slow tasks give way to what made them slow', () => {
  const tasks = FOUR.flatMap((host) => (host === 'w1' ? waves(host, 8, 0, 50) : waves(host, 48, 0, 10)));
  const plan = (sick: boolean): Plan => ({
    hosts: fourHosts((host) => ({
      executors: [host === 'w1' ? 8 : 48],
      inventory: { cores: host === 'w1' ? 8 : 48 },
      reading: () => sick && host === 'w1' && { cpu: { user: 0.2, sys: 0.8 } },
    })),
    stages: [{ tasks }],
  });
  expect(idsOf(plan(false))).toEqual(['cpu-imbalance:slow-tasks']);
  expect(idsOf(plan(true))).toEqual(['sys-time:unattributed']);
});

test('gaps name the hosts that could not be checked', () => {
  const hosts = {
    w1: { executors: [1], noAgent: true },
    w2: { executors: [1], reading: (second: number) => (second < 10 ? null : undefined) },
  };
  expect(
    diagnose(
      construct({ hosts, stages: [{ tasks: ['w1', 'w2'].flatMap((host) => waves(host, 1, 0, 30)) }] }),
    ),
  ).toMatchObject({
    findings: [],
    gaps: [
      { kind: 'no-agent', message: expect.stringContaining('No agent data for w1, so sys-time') },
      { kind: 'missing-samples', message: expect.stringContaining('w2 (10 s)') },
    ],
  });
});

test('a live finding neither flaps nor repeats', () => {
  const [critical] = findingsOf(oneTask);
  const warning = { ...critical, severity: 'warning' as const };
  const renamed = { ...warning, id: 'cpu-imbalance:skew' };
  let shown = [];
  const show = (second: number, ...found) => {
    shown = steadyFindings(shown, found, second * 1000);
    return shown.map(({ finding }) => `${finding.id.split(':')[1]} ${finding.severity}`).join();
  };
  expect([
    show(0, critical),
    show(1),
    show(2, warning),
    show(3, critical),
    show(4, warning),
    show(5, warning),
  ]).toEqual(Array(6).fill('too-few-tasks critical'));
  expect([show(6, warning), show(7, renamed), show(20), show(23)]).toEqual([
    'too-few-tasks warning',
    'skew warning',
    'skew warning',
    '',
  ]);
});

test('a saving is withheld where the replay does not match the run, and widened where it is somewhat off', () => {
  const pausing = (pause: number): Plan => ({
    hosts: BARE,
    stages: [
      {
        tasks: [
          ...allBusy(0, 20, 10, { gcMs: 5000 }),
          ...allBusy(20 + pause, 40 + pause, 10, { gcMs: 5000 }),
        ],
      },
    ],
  });
  const [[exact], [near], [far]] = [0, 8, 30].map((pause) => findingsOf(pausing(pause)));
  expect(near.saving!.expectedMs).toBe(exact.saving!.expectedMs);
  expect(near.saving!.lowMs).toBeLessThan(exact.saving!.lowMs);
  expect(near.saving!.highMs).toBeGreaterThan(exact.saving!.highMs);
  expect(far).toMatchObject({ rule: 'gc-pressure', saving: null, severity: 'warning' });
  expect(far.evidence.summary).toContain('43% off');
});

test('time off the critical path saves nothing', () => {
  const hosts = { w1: { executors: [4], noAgent: true } };
  const side = { tasks: waves('w1', 2, 0, 40, 4, { gcMs: 2000 }) };
  expect(idsOf({ hosts, stages: [{ tasks: waves('w1', 2, 0, 4) }, side] })).toEqual([
    'gc-pressure:collecting',
  ]);
  expect(idsOf({ hosts, stages: [{ tasks: waves('w1', 2, 0, 60) }, side] })).not.toContain(
    'gc-pressure:collecting',
  );
});
