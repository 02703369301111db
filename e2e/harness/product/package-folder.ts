import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { build, Platform, type Configuration } from 'electron-builder';

/** Builds the Linux folder target into the first argument, around the runtime in the second if there is one. */

const [output, runtime] = process.argv.slice(2);

function around(electronDist: string): Configuration {
  const env = { ELECTRON_RUN_AS_NODE: '1' };
  const electronVersion = execFileSync(join(electronDist, 'electron'), ['-p', 'process.versions.electron'], {
    env,
    encoding: 'utf8',
  }).trim();
  return {
    electronDist,
    electronVersion,
    beforePack({ packager: { config } }) {
      // That fuse came with Electron 29.
      if (Number.parseInt(electronVersion) < 29)
        delete config.electronFuses?.grantFileProtocolExtraPrivileges;
    },
  };
}

await build({
  targets: Platform.LINUX.createTarget('dir'),
  config: { directories: { output }, ...(runtime !== undefined && around(runtime)) },
});
