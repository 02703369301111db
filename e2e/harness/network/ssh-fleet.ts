import { execFileSync } from 'node:child_process';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { start, waitFor, type Child } from '../base/child';
import { scratchFolder } from '../base/folders';
import { createNetwork, runOn, type Host } from './network';

export const HEAD = 'head';

export interface SshFleet {
  head: Host;
  workers: Host[];
  /** Starts a worker's sshd, which lets `root` and `spark` in. `spark` may use sudo. */
  startSshd(worker: Host): Promise<Child>;
  sshdCommand: string[];
  /** The flags of `stokehold agents` for these lines of a hosts file. */
  flagsFor(...lines: string[]): string[];
}

/**
 * Gives a host its own copies of all that an installation changes, and takes its Node away. Home folders are shared
 * between the workers, as over NFS.
 */
const BARE_WORKER = `
  for node in $(which -a node); do mount --bind /dev/null "$node"; done
  cp -a /etc "$own/etc"
  mount --bind "$own/etc" /etc
  for folder in /opt /run /root /var/log /var/spool/cron; do mount -t tmpfs -o mode=755 tmpfs $folder; done
  install -d -m 1730 -g crontab /var/spool/cron/crontabs
  hostname > /etc/hostname
  mkdir /run/sshd
  mount --bind "$homes" /home
  useradd --uid 4321 --password '*' --shell /bin/bash spark
  usermod --password '*' root
  install -d -o spark /home/spark
  printf 'printf "Welcome to $(hostname)"\\n' > /home/spark/.bashrc
  echo 'spark ALL=(ALL) NOPASSWD: ALL' > /etc/sudoers.d/spark
  install -m 644 "$keys/user.pub" /etc/ssh/lab_keys`;

/** Workers with a real sshd each, and no route to anything but one another and the head. They last until `stopAll`. */
export async function createSshFleet(count: number): Promise<SshFleet> {
  const names = Array.from({ length: count }, (_, index) => `worker-${index + 1}`);
  const [keys, homes] = [scratchFolder(), scratchFolder()];
  chmodSync(homes, 0o755);
  for (const name of ['host', 'user'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(keys, name)]);
  const config = join(keys, 'config');
  const options = [
    `IdentityFile ${keys}/user`,
    `UserKnownHostsFile ${keys}/known`,
    'StrictHostKeyChecking accept-new',
    'LogLevel ERROR',
    'User spark',
  ];
  writeFileSync(config, options.join('\n'));
  const sshdCommand = [
    '/usr/sbin/sshd',
    '-De',
    '-f',
    '/dev/null',
    '-h',
    join(keys, 'host'),
    '-o',
    'AuthorizedKeysFile=/etc/ssh/lab_keys',
  ];

  const network = await createNetwork([HEAD, ...names]);
  const head = await network.addHost(HEAD);
  const workers: Host[] = [];
  for (const name of names) {
    const worker = await network.addHost(name);
    runOn(
      worker.prefix,
      `own=${scratchFolder()} keys=${keys} homes=${homes} PATH=$PATH:/usr/sbin`,
      BARE_WORKER,
    );
    workers.push(worker);
  }
  return {
    head,
    workers,
    sshdCommand,
    async startSshd({ prefix }) {
      const sshd = start([...prefix, ...sshdCommand]);
      await waitFor('sshd', () => sshd.errors().includes('listening'));
      return sshd;
    },
    flagsFor(...lines) {
      const hosts = join(scratchFolder(), 'workers');
      writeFileSync(hosts, lines.join('\n'));
      return ['--hosts', hosts, '--ssh-config', config];
    },
  };
}
