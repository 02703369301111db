import { defineConfig } from '@playwright/test';

/** These judge the machine's CPU or a job's time, so no other test may be their noisy neighbour. */
const ALONE = /(cluster|metric-stores|prometheus|tuning-aims)\.spec\.ts|@alone/;
/** These need Spark, or take about a minute or more. */
const SLOW = /(cluster-mode|fleet|fleet-service|gateways|packages|spark-source)\.spec\.ts|@slow/;

export default defineConfig({
  testDir: 'e2e/specs',
  projects: [
    { name: 'quick', grepInvert: [ALONE, SLOW], fullyParallel: true },
    { name: 'slow', grep: SLOW, grepInvert: ALONE, fullyParallel: true },
    { name: 'alone', grep: ALONE },
  ],
  globalSetup: './e2e/harness/provision.ts',
  workers: 1,
  timeout: 240_000,
  expect: { timeout: 30_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  use: { viewport: { width: 1360, height: 860 } },
});
