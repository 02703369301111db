import { defineConfig } from '@playwright/test';

/** These judge the machine's CPU or a job's time, so no other test may be their noisy neighbour. */
const ALONE = /(cluster|dashboard|desktop)\.spec\.ts|@alone/;
/** CI has no time for these. */
const SLOW = /\.slow\.ts|@slow/;

export default defineConfig({
  testDir: 'e2e',
  projects: [
    { name: 'together', testMatch: '*.spec.ts', grepInvert: [ALONE, SLOW], fullyParallel: true },
    { name: 'alone', testMatch: '*.spec.ts', grep: ALONE, grepInvert: SLOW },
    { name: 'slow', testMatch: ['*.slow.ts', '*.spec.ts'], grep: SLOW },
  ],
  globalSetup: './e2e/harness/provision.ts',
  workers: 1,
  timeout: 240_000,
  expect: { timeout: 30_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  use: { viewport: { width: 1360, height: 860 } },
});
