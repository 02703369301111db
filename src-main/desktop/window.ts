import { BrowserWindow, nativeTheme, type Session } from 'electron';
import { restrictSession } from './restrictions';

/** A window on one hub's dashboard, which can reach nothing else. It is gone again if the page does not load. */
export async function openDashboard(url: string, session: Session, preload?: string): Promise<BrowserWindow> {
  restrictSession(session, url);
  const window = new BrowserWindow({
    title: 'Stokehold',
    width: 1360,
    height: 860,
    minWidth: 900,
    minHeight: 560,
    autoHideMenuBar: true,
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
  try {
    await window.loadURL(url);
  } catch (error) {
    window.destroy();
    throw error;
  }
  return window;
}
