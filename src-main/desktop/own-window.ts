import { join } from 'node:path';
import { app, nativeTheme, session, type BrowserWindow } from 'electron';
import { messageOf } from '../model/base/errors';
import { answerPage } from './bridge';
import type { DesktopState, KeptState } from './kept-state';
import { showMenu } from './menu';
import { openIn, type Opening } from './openings';
import { bringToFront, createWindow, showDashboard, tellPage } from './window';

const MOST_RECENT = 10;

/** The window on the app's own hub. */
export interface OwnWindow {
  open(opening: Opening): void;
  noteRecent(paths: string[]): void;
  /** A hub has taken a dead one's place. */
  hubRestarted(url: string): Promise<void>;
}

/** `ready` gives the dashboard's address. */
export async function openOwnWindow(ready: Promise<string>, kept: KeptState): Promise<OwnWindow> {
  nativeTheme.themeSource = kept.current.theme;
  change({});
  let url = await ready;
  // A session that is not persisted keeps the token off the disk.
  const window: BrowserWindow = createWindow(
    session.fromPartition('dashboard'),
    join(__dirname, 'preload.cjs'),
    kept,
  );
  answerPage(window, kept, noteRecent);
  await showDashboard(window, url);

  function change(parts: Partial<DesktopState>): void {
    kept.change(parts);
    showMenu({
      recentPaths: kept.current.recentPaths,
      onRecent(path) {
        open({ logPaths: [path] });
      },
      onChange: change,
    });
  }

  function noteRecent(paths: string[]): void {
    for (const path of paths.slice(0, MOST_RECENT)) app.addRecentDocument(path);
    change({ recentPaths: [...new Set([...paths, ...kept.current.recentPaths])].slice(0, MOST_RECENT) });
  }

  function open(opening: Opening): void {
    if (window.isDestroyed()) return;
    bringToFront(window);
    openIn(url, opening).then(
      (page) => {
        if (page !== undefined) tellPage(window, { page });
        noteRecent(opening.logPaths ?? []);
      },
      (error: unknown) => {
        tellPage(window, { title: 'It could not be opened', body: messageOf(error) });
      },
    );
  }

  return {
    open,
    noteRecent,
    async hubRestarted(next) {
      const hasMoved = new URL(next).origin !== new URL(url).origin;
      url = next;
      if (hasMoved && !window.isDestroyed()) await showDashboard(window, next);
      tellPage(window, {
        title: 'The hub stopped, and was started again',
        body: 'What it had stored is kept, and agents send what it missed. A log that was being read must be opened again.',
      });
    },
  };
}
