import type { Command } from 'commander';
import { tokenFile } from '../../hub/data-folder/tokens';
import { startHub } from '../../hub/hub';
import { log } from '../../hub/process/launch';
import type { HubSettings } from '../../hub/settings';
import { hubSettings, withHubOptions, type HubFlags } from '../options/hub-options';
import { onStopSignal } from '../terminal/signals';

export async function serve(settings: HubSettings, buildDir: string, asJson = false): Promise<void> {
  const hub = await startHub(settings, buildDir, log);
  onStopSignal(() => void hub.close());
  const { dashboardUrl, ownerUrl, remoteUrl, agentUrl, agentTokenFile } = hub.addresses;
  if (asJson) {
    console.log(JSON.stringify(hub.addresses));
    return;
  }
  const viewerToken = `with the token in ${tokenFile(settings.dataDir, 'viewer')}`;
  if (process.stdout.isTTY) {
    console.log(`Dashboard: ${dashboardUrl}`);
    console.log(`To tune:   ${ownerUrl} (yours alone: it can launch jobs)`);
  } else {
    // This goes to a log, where no token belongs.
    console.log(`Dashboard: ${dashboardUrl.replace(/#?\?token=.*/, '')} ${viewerToken}`);
  }
  if (remoteUrl !== undefined) console.log(`Remote:    ${remoteUrl} ${viewerToken}`);
  console.log(`Agents:    ${agentUrl} with the token in ${agentTokenFile}`);
}

export function addServe(program: Command, buildDir: string): void {
  withHubOptions(program.command('serve'))
    .description('Runs the hub without a window, and serves the dashboard to a browser.')
    .option('--local-agent', 'stream this machine too, as the app does')
    .option('--json', 'once ready, print the addresses and tokens as one line of JSON')
    .action(async (sources: string[], flags: HubFlags & { localAgent?: boolean; json?: boolean }) => {
      // Agents are given this hub's port, so it must not quietly become another.
      const settings = {
        ...hubSettings(sources, flags),
        anyPortWillDo: false,
        localAgent: flags.localAgent ?? false,
      };
      await serve(settings, buildDir, flags.json);
    });
}
