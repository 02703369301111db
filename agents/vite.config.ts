import { defineConfig } from 'vite';

/** The agent is one file with its libraries inside, so that copying it to a worker installs it. */
export default defineConfig({
  ssr: { noExternal: true },
  build: {
    ssr: 'agents/main.ts',
    outDir: 'out/agent',
    target: 'node20',
    minify: true,
    rolldownOptions: {
      // Optional native speed-ups, which `ws` tries to load and does without.
      external: ['bufferutil', 'utf-8-validate'],
      output: { format: 'cjs', entryFileNames: 'stokehold-agent.cjs', codeSplitting: false },
    },
  },
});
