import { existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { sum } from '../../model/base/statistics';
import { baseName, folderName } from './files/log-file';
import { rollingPiece, type EventLog, type Piece } from './files/pieces';

/** Where Spark may still be writing this log: its file or, for a rolling one, its folder. */
export function growingPath({ inProgress, pieces }: EventLog): string | undefined {
  const last = pieces.at(-1);
  if (!inProgress || !last?.inPlace) return undefined;
  return resolve(rollingPiece(last) ? dirname(last.path) : last.path);
}

/** Whether Spark has finished with a piece of a growing log, and which piece it went on to. */
export async function stateOf(piece: Piece): Promise<{ finished: boolean; next?: Piece }> {
  const rolling = rollingPiece(piece);
  // Finishing renames a single file, while the handle on it goes on working.
  if (!rolling) return { finished: !existsSync(piece.path) };
  const folder = dirname(piece.path);
  const names = await readdir(folder).catch((): string[] => []);
  const name = baseName(piece)
    .replace(/^events_\d+/, `events_${rolling.number + 1}`)
    .replace(/\.compact$/, '');
  if (!names.includes(name)) return { finished: !names.includes(`appstatus_${rolling.app}.inprogress`) };
  const next = { ...piece, name: `${folderName(piece)}/${name}`, path: join(folder, name), size: 0 };
  return { finished: true, next };
}

/** Where the log that was at a `growingPath` is now, with a mark that changes whenever the log does. */
export async function lookAgain(growing: string): Promise<{ path: string; mark: string } | undefined> {
  const path = existsSync(growing) ? growing : growing.replace(/\.inprogress$/, '');
  try {
    const stats = await stat(path);
    const parts = stats.isDirectory() ? (await readdir(path)).map((name) => join(path, name)) : [path];
    const sizes = await Promise.all(parts.map(async (part) => (await stat(part)).size));
    return {
      path,
      mark: `${sum(sizes)} ${parts.some((part) => part.endsWith('.inprogress')) ? 'open' : 'finished'}`,
    };
  } catch {
    return undefined;
  }
}
