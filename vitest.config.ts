import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{agents,src-main,src-renderer}/**/*.test.ts'],
    testTimeout: 30_000,
    expect: { requireAssertions: true },
  },
});
