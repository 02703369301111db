import { BrowserWindow, nativeTheme, screen, type Rectangle, type Session } from 'electron';
import { DESKTOP_EVENT, type DesktopMessage } from '../model/base/window-commands';
import type { KeptState } from './kept-state';
import { restrictSession } from './restrictions';

/** Enough of the title bar to take hold of. */
const LEAST_IN_SIGHT = 80;

/** The display that a window was on may have been unplugged. */
function isReachable({ x, y, width }: Rectangle): boolean {
  return screen.getAllDisplays().some(({ workArea: area }) => {
    const across = Math.min(x + width, area.x + area.width) - Math.max(x, area.x);
    return (
      across >= LEAST_IN_SIGHT && y > area.y - LEAST_IN_SIGHT / 4 && y < area.y + area.height - LEAST_IN_SIGHT
    );
  });
}

/** With `kept`, it opens where it last was. */
export function createWindow(session: Session, preload?: string, kept?: KeptState): BrowserWindow {
  const { bounds, isMaximized } = kept?.current ?? {};
  const window = new BrowserWindow({
    title: 'Stokehold',
    ...(bounds && isReachable(bounds) ? bounds : { width: 1360, height: 860 }),
    minWidth: 900,
    minHeight: 560,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#14171c' : '#f5f6f8',
    webPreferences: {
      session,
      preload,
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  if (isMaximized) window.maximize();
  const remember = (): void =>
    kept?.change({ bounds: window.getNormalBounds(), isMaximized: window.isMaximized() });
  window.on('resize', remember).on('move', remember).on('close', remember);
  window.webContents.on('render-process-gone', (_event, { reason }) => {
    if (reason !== 'clean-exit' && reason !== 'launch-failed' && !window.isDestroyed()) window.reload();
  });
  return window;
}

/** Shows one hub's dashboard, after which the window can reach nothing else. It is gone again if the page does not load. */
export async function showDashboard(window: BrowserWindow, url: string): Promise<void> {
  restrictSession(window.webContents.session, url);
  try {
    await window.loadURL(url);
  } catch (error) {
    window.destroy();
    throw error;
  }
}

export function bringToFront(window: BrowserWindow): void {
  if (window.isMinimized()) window.restore();
  window.show();
}

/** It counts as the user's own doing, without which a page may not open a file dialog. */
export function tellPage(window: Electron.BrowserWindow, message: DesktopMessage): void {
  const script = `void dispatchEvent(new CustomEvent('${DESKTOP_EVENT}', { detail: ${JSON.stringify(message)} }))`;
  if (!window.isDestroyed()) window.webContents.executeJavaScript(script, true).catch(() => undefined);
}
