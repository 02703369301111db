import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'electron-vite';

/** How long each plugin took is no news to someone who starts the app. */
const checks = { bundlerTimings: false };

/** The preload script imports only Electron, so it can be built along with the main process's code. */
export default defineConfig({
  main: {
    build: {
      target: 'node20',
      // Outside the bundles stay the native bindings, a library that loads its own parts as
      // they are needed, and the optional speed-ups of `ws`.
      externalizeDeps: false,
      rolldownOptions: {
        checks,
        input: {
          cli: 'src-main/cli/main.ts',
          desktop: 'src-main/desktop/main.ts',
          'hub-process': 'src-main/desktop/hub-process.ts',
          'analyst-thread': 'src-main/hub/runs/analyst-thread.ts',
          'experiment-thread': 'src-main/hub/experiments/experiment-thread.ts',
          'import-thread': 'src-main/hub/imports/import-thread.ts',
          'retention-thread': 'src-main/hub/retention/retention-thread.ts',
          'decode-thread': 'src-main/sources/event-log/files/decode-thread.ts',
          preload: 'src-main/desktop/preload.ts',
        },
        external: ['libsql', 'snappy', 'lz4-napi', /^systeminformation/, 'bufferutil', 'utf-8-validate'],
        output: {
          // An import() cannot reach into the packaged app's archive on every Electron, and require() can.
          dynamicImportInCjs: false,
          format: 'cjs',
          entryFileNames: '[name].cjs',
          chunkFileNames: 'chunks/[name]-[hash].cjs',
        },
      },
    },
  },
  renderer: {
    root: 'src-renderer',
    plugins: [svelte()],
    build: {
      // The same page is served to browsers, which are older than Electron's Chromium.
      target: 'es2022',
      minify: true,
      assetsInlineLimit: 0,
      rolldownOptions: { input: 'src-renderer/index.html', checks },
    },
  },
});
