import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{agents,src-main,src-renderer,e2e}/**/*.test.ts', '*.test.ts'],
    testTimeout: 30_000,
    // The default leaves one core free, which on two is half of them.
    maxWorkers: '100%',
    expect: { requireAssertions: true },
  },
});
