import type { ElectronApplication } from '@playwright/test';
import { launchApp } from './lab/electron-install';
import { provisions } from './test.fixture';

const launched: ElectronApplication[] = [];

export const closeApps = () => Promise.all(launched.splice(0).map((app) => app.close()));

export async function launch(settings: object, more: NodeJS.ProcessEnv = {}) {
  const app = await launchApp(provisions.desktop!, settings, more);
  launched.push(app);
  return app;
}
