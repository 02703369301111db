import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../model/base/errors';
import { parseVersioned, writeJson } from '../sources/versioned-file';

const FORMAT_VERSION = 1;
const SAVE_DELAY_MS = 500;

export const THEMES = ['system', 'light', 'dark'] as const;

const schema = z.object({
  bounds: z.object({ x: z.int(), y: z.int(), width: z.int(), height: z.int() }).optional(),
  isMaximized: z.boolean().default(false),
  theme: z.enum(THEMES).default('system'),
  /** Newest first. */
  recentPaths: z.array(z.string()).default([]),
  /** The page's own. */
  layout: z.record(z.string(), z.unknown()).default({}),
});

export type DesktopState = z.infer<typeof schema>;

/** What the app remembers of its window. */
export interface KeptState {
  current: DesktopState;
  change(parts: Partial<DesktopState>): void;
  flush(): void;
}

/** A file that cannot be read is no reason not to start. It is left as it is, and nothing is remembered meanwhile. */
export function openKeptState(folder: string, onProblem: (message: string) => void): KeptState {
  const path = resolve(folder, 'desktop.json');
  let [current, isWritable] = [schema.parse({}), true];
  let timer: NodeJS.Timeout | undefined;
  try {
    if (existsSync(path))
      current = parseVersioned(
        path,
        readFileSync(path),
        FORMAT_VERSION,
        schema,
        'Move it away to have the window remembered again.',
      );
  } catch (error) {
    isWritable = false;
    onProblem(messageOf(error));
  }

  function flush(): void {
    if (timer === undefined) return;
    clearTimeout(timer);
    timer = undefined;
    try {
      writeJson(path, { version: FORMAT_VERSION, ...current });
    } catch (error) {
      onProblem(messageOf(error));
    }
  }

  return {
    current,
    change(parts) {
      Object.assign(current, parts);
      if (isWritable) timer ??= setTimeout(flush, SAVE_DELAY_MS);
    },
    flush,
  };
}
