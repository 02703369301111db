import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { start, waitFor } from '../base/child';
import { runOn, type Host } from './network';

/**
 * systemd as a container's first process. It is given no unit but those in the worker's own /etc, a cgroup of its own,
 * and no way to write the kernel's settings, so it can change nothing of the machine's.
 */
const BOOT = `
  mount -t tmpfs -o mode=755 tmpfs /run
  mkdir /run/sshd /run/dev
  cp -a /dev/null /dev/zero /dev/random /dev/urandom /dev/tty /run/dev
  mount --bind /run/dev /dev
  mount --bind -o ro /proc/sys /proc/sys
  mount -o remount,bind,ro /sys
  mount -t cgroup2 cgroup2 /sys/fs/cgroup
  exec env -i container=lab SYSTEMD_UNIT_PATH=/etc/systemd/system SYSTEMD_GENERATOR_PATH=/none \\
    /lib/systemd/systemd --system --unit=multi-user.target`;

export function installUnits({ prefix }: Host, sshdCommand: string[]): void {
  runOn(
    prefix,
    'rm -rf /etc/systemd/system && mkdir /etc/systemd/system && cd /etc/systemd/system',
    'for name in sysinit basic shutdown; do printf "[Unit]\\nDefaultDependencies=no\\n" > $name.target; done',
    'printf "[Unit]\\nWants=sshd.service\\n" > multi-user.target',
    `printf "[Service]\\nExecStart=${sshdCommand.join(' ')}\\n" > sshd.service`,
  );
}

/** Boots a worker that has been through `installUnits`, and resolves to a function that cuts its power. */
export async function bootSystemd({ prefix }: Host): Promise<() => Promise<void>> {
  const mount = /^\S+ (\S+) cgroup2 /m.exec(readFileSync('/proc/mounts', 'utf8'))?.[1] ?? '';
  const own = /^0::(.*)/m.exec(readFileSync('/proc/self/cgroup', 'utf8'))?.[1] ?? '';
  const cgroup = join(mount, own, `stokehold-test-${process.pid}`);
  mkdirSync(cgroup);
  const contained = [
    'unshare',
    '--cgroup',
    '--mount',
    '--ipc',
    '--pid',
    '--fork',
    '--mount-proc',
    '--kill-child',
    'sh',
    '-ec',
    BOOT,
  ];
  const init = start([
    'sh',
    '-ec',
    'echo $$ > "$0/cgroup.procs"; exec "$@"',
    cgroup,
    ...prefix,
    ...contained,
  ]);
  async function powerOff(): Promise<void> {
    await init.stop('SIGKILL');
    await waitFor('its processes to end', () =>
      readFileSync(join(cgroup, 'cgroup.events'), 'utf8').includes('populated 0'),
    );
    execFileSync('find', [cgroup, '-depth', '-type', 'd', '-delete']);
  }
  try {
    await waitFor('sshd', () => runOn(prefix, 'ss -ltn').includes(':22 '), 20_000);
  } catch (error) {
    await powerOff();
    throw new Error(`systemd did not start sshd:\n${init.errors()}`, { cause: error });
  }
  return powerOff;
}
