import { InputError } from '../../src-main/model/base/errors';
import { stopAll } from './base/child';
import { removeScratchFolders } from './base/folders';
import { checkTools } from './base/tools';
import { installBrowser, type Browser } from './browsers/browser-install';
import { installDesktop, type Desktop } from './browsers/electron-install';
import { networkObstacle } from './network/network';
import { installSpark, SPARK_3, SPARK_4 } from './spark/spark-install';
import { installYarn } from './spark/yarn-install';

/** The programs behind each need, and their Debian packages. */
const TOOLS = {
  gateways: ['nginx tinyproxy microsocks openssl', 'nginx-light tinyproxy-bin microsocks openssl'],
  ssh: ['ssh sshd sudo crontab', 'openssh-server sudo cron'],
  faketime: ['faketime', 'faketime'],
  prometheus: ['prometheus prometheus-node-exporter', 'prometheus prometheus-node-exporter'],
  victoria: ['victoria-metrics', 'victoria-metrics'],
  systemd: ['/lib/systemd/systemd', 'systemd'],
  jdk: ['javac', 'openjdk-17-jdk-headless'],
} as const;

type Need = keyof typeof TOOLS | 'browser' | 'desktop' | 'cluster' | 'spark' | 'spark3' | 'yarn';

const QUICK_NEEDS: Need[] = ['browser', 'desktop', 'cluster', 'gateways', 'faketime'];

export interface Provisions {
  browser?: Browser;
  desktop?: Desktop;
  /** For each thing that could not be had, the remedy. */
  missing: Partial<Record<Need, string>>;
}

/** Playwright's global set-up: gets what the specs need. In CI what is missing fails the run; elsewhere it skips tests. */
export default async function provision(): Promise<() => Promise<void>> {
  const missing: Provisions['missing'] = {};
  async function attempt<Result>(
    need: Need,
    get: () => Result | Promise<Result>,
  ): Promise<Result | undefined> {
    if (process.argv.includes('--project=quick') && !QUICK_NEEDS.includes(need)) return undefined;
    try {
      return await get();
    } catch (error) {
      if (process.env.CI || !(error instanceof InputError)) throw error;
      missing[need] = error.message;
      console.warn(`SKIPPING the tests that need ${need}: ${error.message}`);
      return undefined;
    }
  }
  await attempt('spark', installSpark.bind(undefined, SPARK_4));
  await attempt('spark3', installSpark.bind(undefined, SPARK_3));
  for (const [need, [programs, packages]] of Object.entries(TOOLS))
    await attempt(need as Need, checkTools.bind(undefined, programs.split(' '), packages));
  await attempt('yarn', installYarn);
  await attempt('cluster', () => {
    const obstacle = networkObstacle();
    if (obstacle) throw new InputError(obstacle);
  });
  const provisions: Provisions = {
    browser: await attempt('browser', installBrowser),
    desktop: await attempt('desktop', installDesktop),
    missing,
  };
  process.env.STOKEHOLD_PROVISIONS = JSON.stringify(provisions);
  return async () => {
    await stopAll();
    removeScratchFolders();
  };
}
