import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'electron-vite';

/** There is no preload script: the window reaches the hub over HTTP, as a browser does. */
export default defineConfig({
  main: {
    build: {
      target: 'node20',
      // Only the native SQLite binding stays outside the bundles, with the optional speed-ups of `ws`.
      externalizeDeps: false,
      rolldownOptions: {
        input: {
          cli: 'src-main/cli/main.ts',
          desktop: 'src-main/desktop/main.ts',
          'hub-process': 'src-main/desktop/hub-process.ts',
          'analyst-thread': 'src-main/hub/analyst-thread.ts',
        },
        external: ['libsql', 'bufferutil', 'utf-8-validate'],
        output: { format: 'cjs', entryFileNames: '[name].cjs', chunkFileNames: 'chunks/[name]-[hash].cjs' },
      },
    },
  },
  renderer: {
    root: 'src-renderer',
    plugins: [svelte({ configFile: false })],
    build: {
      // The same page is served to browsers, which are older than Electron's Chromium.
      target: ['chrome111', 'firefox114', 'safari16.4'],
      minify: true,
      assetsInlineLimit: 0,
      rolldownOptions: { input: 'src-renderer/index.html' },
    },
  },
});
