import { InputError } from '../../src-main/model/base/errors';
import { stopAll } from './base/child';
import { removeScratchFolders } from './base/folders';
import { checkTools } from './base/tools';
import { installBrowser, type Browser } from './browsers/browser-install';
import { installDesktop, type Desktop } from './browsers/electron-install';
import { networkObstacle } from './network/network';
import { installSpark, SPARK_3, SPARK_4 } from './spark/spark-install';
import { installYarn } from './spark/yarn-install';

export interface Provisions {
  browser?: Browser;
  desktop?: Desktop;
  /** For each thing that could not be had, the remedy. */
  missing: Partial<
    Record<
      | 'browser'
      | 'desktop'
      | 'spark'
      | 'spark3'
      | 'cluster'
      | 'gateways'
      | 'yarn'
      | 'ssh'
      | 'faketime'
      | 'prometheus',
      string
    >
  >;
}

/** Playwright's global set-up: gets what the specs need. In CI what is missing fails the run; elsewhere it skips tests. */
export default async function provision(): Promise<() => Promise<void>> {
  const missing: Provisions['missing'] = {};
  async function attempt<Result>(
    need: keyof typeof missing,
    get: () => Result | Promise<Result>,
  ): Promise<Result | undefined> {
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
  const installed = (need: keyof typeof missing, programs: string[], debianPackages: string): Promise<void> =>
    attempt(need, checkTools.bind(undefined, programs, debianPackages));
  await installed(
    'gateways',
    ['nginx', 'tinyproxy', 'microsocks', 'openssl'],
    'nginx-light tinyproxy-bin microsocks openssl',
  );
  await installed('ssh', ['ssh', 'sshd', 'sudo', 'crontab'], 'openssh-server sudo cron');
  await installed('faketime', ['faketime'], 'faketime');
  await installed(
    'prometheus',
    ['prometheus', 'prometheus-node-exporter'],
    'prometheus prometheus-node-exporter',
  );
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
