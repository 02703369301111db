import { Argument, type Command } from 'commander';
import { defaultDataDir } from '../../hub/data-folder/data-dir';
import { ROLES, rotateToken, tokenFile, type Role } from '../../hub/data-folder/tokens';
import { log } from '../../hub/process/launch';
import { formatDuration } from '../../model/base/units';
import { timeSpan, withDataDir } from '../options/shared-options';

export function addTokens(program: Command): void {
  const group = program.command('tokens').description("Manages the hub's tokens.");
  withDataDir(group.command('rotate'))
    .description("Replaces a token, also while the hub runs, and prints its file's path.")
    .addArgument(new Argument('<role>', 'whose token').choices(ROLES))
    .option('--grace <time>', 'keep the old one valid for this long, such as 1h', timeSpan('--grace'))
    .action((role: Role, { dataDir = defaultDataDir(), grace = 0 }: { dataDir?: string; grace?: number }) => {
      rotateToken(dataDir, role, grace);
      console.log(tokenFile(dataDir, role));
      const old =
        grace > 0
          ? `The old token is valid for ${formatDuration(grace)} more.`
          : 'The old token is no longer valid.';
      log(
        role === 'agent'
          ? `${old} Run stokehold agents deploy again; agents keep their samples meanwhile.`
          : old,
      );
    });
}
