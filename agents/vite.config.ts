import { defineConfig } from 'vite';

/** The agent is one file with its libraries inside, so that copying it to a Linux worker installs it. */
export default defineConfig({
  ssr: { noExternal: true },
  build: {
    ssr: 'agents/main.ts',
    outDir: 'out/agent',
    target: 'node20',
    minify: true,
    rolldownOptions: {
      // Optional native speed-ups, which `ws` does without, and a library for other systems: merely parsing that would
      // take more memory than the rest of the agent.
      external: ['bufferutil', 'utf-8-validate', /^systeminformation/],
      output: { format: 'cjs', entryFileNames: 'stokehold-agent.cjs', codeSplitting: false },
    },
  },
});
