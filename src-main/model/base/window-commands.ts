/** What the desktop's menus, the command palette and the shortcuts all offer. Keys are written as Electron's accelerators. */
export const COMMANDS = {
  'open-file': { label: 'Open an event log or recording…', keys: 'CmdOrCtrl+O' },
  'open-folder': { label: 'Open a folder of logs…', keys: 'CmdOrCtrl+Shift+O' },
  connect: { label: 'Connect to Spark…' },
  cluster: { label: 'Cluster', keys: 'CmdOrCtrl+1' },
  library: { label: 'Runs', keys: 'CmdOrCtrl+2' },
  planner: { label: 'Planner', keys: 'CmdOrCtrl+3' },
  compare: { label: 'Compare', keys: 'CmdOrCtrl+4' },
  tune: { label: 'Tune', keys: 'CmdOrCtrl+5' },
  settings: { label: 'Settings', keys: 'CmdOrCtrl+,' },
  back: { label: 'Back', keys: 'Alt+Left' },
  forward: { label: 'Forward', keys: 'Alt+Right' },
  find: { label: 'Search this screen', keys: 'CmdOrCtrl+F' },
  palette: { label: 'Go to anything…', keys: 'CmdOrCtrl+K' },
  shortcuts: { label: 'Keyboard shortcuts', keys: 'F1' },
} satisfies Record<string, { label: string; keys?: string }>;

export type CommandId = keyof typeof COMMANDS;

export function keysOf(id: CommandId): string | undefined {
  const command: { label: string; keys?: string } = COMMANDS[id];
  return command.keys;
}

/** The desktop app speaks to its page through an event of this name, whose detail is a `DesktopMessage`. */
export const DESKTOP_EVENT = 'stokehold';

export type DesktopMessage = { command: CommandId } | { page: string } | { title: string; body: string };
