interface Desktop {
  pathOf: (file: File) => string;
  /** Resolves to the reason if no window could be opened on that hub. */
  attach: (address: string) => Promise<string | undefined>;
}

/** The desktop app's preload script provides it, in the window of the app's own hub. */
export const { desktop } = globalThis as { desktop?: Desktop };
