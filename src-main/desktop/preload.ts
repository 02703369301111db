import { contextBridge, ipcRenderer, webUtils } from 'electron';

/** All that the page gets of the desktop. */
contextBridge.exposeInMainWorld('desktop', {
  /** Opens a window on another hub, and resolves to the reason if it cannot. */
  attach: (address: string): Promise<unknown> => ipcRenderer.invoke('attach', address),
  opened(paths: string[]): void {
    ipcRenderer.send('opened', paths);
  },
  bringToFront(): void {
    ipcRenderer.send('bring-to-front');
  },
  /** At once, so that the first screen is drawn as it was left. */
  readLayout: (): unknown => ipcRenderer.sendSync('read-layout'),
  saveLayout(json: string): void {
    ipcRenderer.send('save-layout', JSON.parse(json));
  },
  /** Where a chosen or dropped file lies, so that the hub can read it in place. */
  pathOf: (file: File & { path?: string }): string =>
    // Electron before 32 has the path on the file, and before 29 nowhere else.
    file.path ?? webUtils.getPathForFile(file),
});
