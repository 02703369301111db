import { once } from 'node:events';
import WebSocket from 'ws';
import { SETTINGS_VARIABLE, WINDOW_OPEN } from '../../../src-main/hub/process/launch';
import { start, waitFor } from '../base/child';
import { PROJECT, scratchFolder } from '../base/folders';
import type { Desktop } from './electron-install';

/** Playwright has a page believe that it is always seen and focused. This starts the app without it. */
export interface PlainApp {
  /** The value of an expression in the main process, in which `electron` and `window` are defined. One at a time. */
  ask<Answer>(expression: string): Promise<Answer>;
  /** The same, in the page. */
  askPage<Answer>(expression: string): Promise<Answer>;
}

interface Evaluated {
  result: { result: { value: unknown; description?: string }; exceptionDetails?: object };
}

export async function startPlainApp({ executablePath, env }: Desktop, settings: object): Promise<PlainApp> {
  const hubSettings = JSON.stringify({ dataDir: scratchFolder(), port: 0, discoverPorts: [], ...settings });
  const app = start([executablePath, '--inspect=127.0.0.1:0', '--no-sandbox', PROJECT], {
    ...env,
    [SETTINGS_VARIABLE]: hubSettings,
  });
  await waitFor('the window', () => app.errors().includes(WINDOW_OPEN));
  const socket = new WebSocket(/ws:\/\/\S+/.exec(app.errors())?.[0] ?? '');
  await once(socket, 'open');

  async function ask<Answer>(expression: string): Promise<Answer> {
    const whole = `(async (electron, window = electron.BrowserWindow.getAllWindows()[0]) => ${expression})(require('electron'))`;
    const params = {
      expression: whole,
      includeCommandLineAPI: true,
      awaitPromise: true,
      returnByValue: true,
    };
    socket.send(JSON.stringify({ id: 1, method: 'Runtime.evaluate', params }));
    const [reply] = (await once(socket, 'message')) as [Buffer];
    const { result, exceptionDetails } = (JSON.parse(reply.toString()) as Evaluated).result;
    if (exceptionDetails) throw new Error(`${expression} failed: ${result.description ?? ''}`);
    return result.value as Answer;
  }
  return {
    ask,
    askPage: (expression) => ask(`window.webContents.executeJavaScript(${JSON.stringify(expression)})`),
  };
}
