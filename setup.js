import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

/** Installs the dependencies and builds into out/. A step shows its own output only if it fails. */

function npm(args) {
  // While npm installs this package globally, the commands that it runs would inherit that.
  const command = `npm ${args} --global=false --prefix . --loglevel=error`;
  const { status, stdout, stderr } = spawnSync(command, { shell: true, cwd: import.meta.dirname });
  if (status === 0) return;
  console.error(`${stdout}${stderr}"npm ${args}" failed.`);
  process.exit(status ?? 1);
}

const fresh = !existsSync(new URL('node_modules/vite', import.meta.url));
if (fresh) console.error('Installing dependencies…');
// npm runs `prepare` at the end of its own install, which leaves nothing to bring up to date.
if (fresh || process.env.npm_lifecycle_event !== 'prepare')
  npm('install --no-save --include=dev --ignore-scripts');
console.error('Building…');
npm('run build');
