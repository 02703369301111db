interface Desktop {
  pathOf: (file: File) => string;
  /** Resolves to the reason if no window could be opened on that hub. */
  attach: (address: string) => Promise<string | undefined>;
  /** Adds them to the recent files. */
  opened: (paths: string[]) => void;
  bringToFront: () => void;
  /** The window's session keeps nothing on disk, so the app keeps the layout for it. */
  readLayout: () => string;
  saveLayout: (json: string) => void;
}

/** The desktop app's preload script provides it, in the window of the app's own hub. */
export const { desktop } = globalThis as { desktop?: Desktop };
