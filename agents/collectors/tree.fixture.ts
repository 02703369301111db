import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A made-up /proc and /sys, for faults that a real kernel cannot be asked to show. */
export function kernelTree(files: Record<string, string>) {
  const root = mkdtempSync(join(tmpdir(), 'stokehold-tree-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const write = (changed: Record<string, string>) => {
    for (const [path, text] of Object.entries(changed)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
    }
  };
  write(files);
  return { roots: { proc: join(root, 'proc'), sys: join(root, 'sys') }, write, root };
}
