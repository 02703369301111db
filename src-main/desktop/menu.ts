import { app, BrowserWindow, Menu, nativeTheme, type MenuItemConstructorOptions as Item } from 'electron';
import { COMMANDS, keysOf, type CommandId } from '../model/base/window-commands';
import { THEMES, type DesktopState } from './kept-state';
import { tellPage } from './window';

const IS_MAC = process.platform === 'darwin';
const SEPARATOR: Item = { type: 'separator' };
const THEME_LABELS = { system: 'As the system', light: 'Light', dark: 'Dark' };

export interface MenuParts {
  recentPaths: string[];
  onRecent: (path: string) => void;
  onChange: (parts: Partial<DesktopState>) => void;
}

/** The page takes the keys itself, as it must in a browser, so here they are only shown. */
function command(id: CommandId): Item {
  return {
    id,
    label: COMMANDS[id].label,
    accelerator: keysOf(id),
    registerAccelerator: false,
    click() {
      const all = BrowserWindow.getAllWindows();
      const window = all.find((one) => one.isFocused()) ?? all[0];
      if (window) tellPage(window, { command: id });
    },
  };
}

function recentItems({ recentPaths, onRecent, onChange }: MenuParts): Item[] {
  function clear(): void {
    app.clearRecentDocuments();
    onChange({ recentPaths: [] });
  }
  return [
    // A single ampersand would mark the next letter as a key.
    ...recentPaths.map((path) => ({
      label: path.replaceAll('&', '&&'),
      click: onRecent.bind(undefined, path),
    })),
    SEPARATOR,
    { label: 'Clear the list', enabled: recentPaths.length > 0, click: clear },
  ];
}

export function showMenu(parts: MenuParts): void {
  const themes = THEMES.map((theme): Item => ({
    id: theme,
    label: THEME_LABELS[theme],
    type: 'radio',
    checked: theme === nativeTheme.themeSource,
    click() {
      nativeTheme.themeSource = theme;
      parts.onChange({ theme });
    },
  }));
  const template: Item[] = [
    ...(IS_MAC ? [{ role: 'appMenu' } as const] : []),
    {
      label: '&File',
      submenu: [
        ...(['open-file', 'open-folder'] as const).map(command),
        { id: 'recent', label: 'Open recent', submenu: recentItems(parts) },
        command('connect'),
        SEPARATOR,
        command('settings'),
        SEPARATOR,
        { role: IS_MAC ? 'close' : 'quit' },
      ],
    },
    { role: 'editMenu' },
    {
      label: '&View',
      submenu: [
        command('find'),
        { label: 'Theme', submenu: themes },
        SEPARATOR,
        ...(['zoomIn', 'zoomOut', 'resetZoom', 'togglefullscreen', 'reload'] as const).map((role) => ({
          role,
        })),
      ],
    },
    {
      label: '&Go',
      submenu: [
        ...(['back', 'forward', 'palette'] as const).map(command),
        SEPARATOR,
        ...(['cluster', 'library', 'planner', 'compare', 'tune'] as const).map(command),
      ],
    },
    { role: 'windowMenu' },
    { role: 'help', submenu: [command('shortcuts'), ...(IS_MAC ? [] : [{ role: 'about' } as const])] },
  ];
  Menu.setApplicationMenu(Menu.buildFromTemplate(template));
}
