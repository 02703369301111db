import { createReadStream } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { InputError } from '../../../model/base/errors';
import { counted, formatCount, formatList } from '../../../model/base/units';
import { LIMITS, type Limits } from '../limits';
import { createSpool, tarMembers, zipMembers } from './archives';
import { contentKind } from './content-kind';
import { baseName, contentOf, unreadable, type LogFile } from './log-file';
import { isMarker, isNamedAsPiece, logsOf, mayShareLog, type EventLog, type Piece } from './pieces';

/** A file or folder to look in. An upload or a download has a `name` that its path does not show. */
export interface Given {
  path: string;
  name?: string;
}

export interface Skipped {
  name: string;
  /** Whole sentences, which name the file. */
  reason: string;
}

export interface Survey {
  logs: EventLog[];
  recordings: LogFile[];
  skipped: Skipped[];
  /** Removes what was unpacked, after which the logs cannot be read. */
  close(): Promise<void>;
}

const WANTED =
  "Stokehold wants a Spark event log: what a job writes to spark.eventLog.dir when spark.eventLog.enabled is true, or the History Server's Download.";

/** Checksums, macOS's shadow files and the like. */
const isLitter = (name: string): boolean => /(?:^|\/)(?:\.[^/]+$|__MACOSX(?:\/|$))/.test(name);

class LimitError extends InputError {}

function nothingFound(given: Given[], skipped: Skipped[]): InputError {
  const [only] = skipped;
  if (only && skipped.length === 1) return new InputError(`${only.reason} ${WANTED}`);
  const where = formatList(given.map(({ name, path }) => name ?? path));
  if (!only) return new InputError(`There are no files to read in ${where}. ${WANTED}`);
  const names = formatList(skipped.map(baseName));
  return new InputError(
    `None of the ${counted(skipped.length, 'file')} in ${where} is an event log (${names}). ${WANTED}`,
  );
}

/** Whoever picks one piece of a log means the log. */
async function otherPieces({ path, name }: Given): Promise<string[]> {
  if (name !== undefined || !(await stat(path)).isFile()) return [];
  const names = await readdir(dirname(path)).catch(() => []);
  return names.filter((other) => other !== basename(path) && mayShareLog(basename(path), other));
}

/** Finds every event log and recording in files, folders and archives. Throws an InputError if there is none. */
export async function survey(given: Given[], signal?: AbortSignal, limits: Limits = LIMITS): Promise<Survey> {
  const spool = createSpool(limits.unpackedBytes, signal);
  const [markers, recordings, pieces]: [LogFile[], LogFile[], Piece[]] = [[], [], []];
  const skipped: Skipped[] = [];
  /** Named as pieces, but without events. Alone they make no log. */
  const hollow = new Map<Piece, Skipped>();
  const visitedFolders = new Set<string>();
  let files = 0;

  /** One file that cannot be read does not keep the others from it. */
  async function orSkip(name: string, work: Promise<void>): Promise<void> {
    await work.catch((error: unknown) => {
      if (!(error instanceof InputError) || error instanceof LimitError) throw error;
      skipped.push({ name, reason: error.message });
    });
  }

  async function unpack(archive: LogFile, kind: 'zip' | 'tar', nesting: number): Promise<void> {
    if (nesting >= limits.archiveNesting) {
      throw new LimitError(
        `${archive.name} is an archive inside ${nesting} others, which is past the limit. Unpack them first.`,
      );
    }
    const zipPath = async (): Promise<string> =>
      !archive.member && !archive.compressed
        ? archive.path
        : (await spool.save(archive.name, contentOf(archive, { onDamage: () => undefined }))).path;
    for await (const member of kind === 'zip'
      ? zipMembers(archive.name, await zipPath())
      : tarMembers(archive, spool)) {
      if (!isLitter(member.name.slice(archive.name.length)))
        await orSkip(member.name, addFile(member, nesting + 1));
    }
  }

  async function addFile(file: LogFile, nesting: number): Promise<void> {
    signal?.throwIfAborted();
    if (++files > limits.files)
      throw new LimitError(
        `There are over ${formatCount(limits.files)} files, which is the limit. Choose a smaller folder.`,
      );
    if (isMarker(file)) {
      markers.push(file);
      return;
    }
    const content = await contentKind(file);
    if (content.kind === 'events')
      pieces.push({ ...file, compressed: content.compressed, ...content.rollover });
    else if (content.kind === 'recording') recordings.push(file);
    else if (content.kind !== 'other')
      await unpack({ ...file, compressed: content.compressed }, content.kind, nesting);
    else {
      const skip = {
        name: file.name,
        reason: [`${file.name} is ${content.what}.`, content.advice].join(' ').trim(),
      };
      if (isNamedAsPiece(file)) hollow.set(file, skip);
      else skipped.push(skip);
    }
  }

  async function addPath(path: string, name: string, inPlace: boolean, depth: number): Promise<void> {
    const fail = (error: unknown): never => {
      throw unreadable(name, error);
    };
    const stats = await stat(path).catch(fail);
    const modifiedMs = stats.mtimeMs;
    if (stats.isFile()) return addFile({ name, path, size: stats.size, modifiedMs, inPlace }, 0);
    // A pipe, as from `<(hdfs dfs -cat …)`, can be read only once.
    if (depth === 0 && stats.isFIFO())
      return addFile({ ...(await spool.save(name, createReadStream(path))), name, modifiedMs }, 0);
    if (!stats.isDirectory()) throw new InputError(`${name} is neither a file nor a folder.`);
    if (depth > limits.folderDepth)
      throw new InputError(`${name} is over ${limits.folderDepth} folders deep, which is the limit.`);
    const real = await realpath(path).catch(fail);
    if (visitedFolders.has(real)) return;
    visitedFolders.add(real);
    for (const entry of (await readdir(path).catch(fail)).sort()) {
      const entryName = `${name.replace(/\/$/, '')}/${entry}`;
      if (!isLitter(entry))
        await orSkip(entryName, addPath(join(path, entry), entryName, inPlace, depth + 1));
    }
  }

  try {
    for (const { path, name } of given) {
      const shown = name ?? path.replaceAll(sep, '/');
      if (given.length === 1) await addPath(path, shown, name === undefined, 0);
      else if (!isLitter(shown)) await orSkip(shown, addPath(path, shown, name === undefined, 0));
    }
    const lone = given.length === 1 ? given[0] : undefined;
    const neighbours = lone ? await otherPieces(lone) : [];
    for (const neighbour of neighbours) {
      const path = `${lone?.path.slice(0, -basename(lone.path).length) ?? ''}${neighbour}`;
      await orSkip(path, addPath(path, path.replaceAll(sep, '/'), true, 1));
    }
    const hollowByName = new Map(Array.from(hollow.values(), (skip) => [skip.name, skip]));
    const all = logsOf([...pieces, ...hollow.keys()], markers);
    // Pieces of other Databricks clusters may lie in the same folder.
    const meant =
      neighbours.length > 0 && all.find((log) => log.pieces.some(({ path }) => path === lone?.path));
    const logs = (meant ? [meant] : all).filter((log) => {
      const skips = log.pieces.flatMap(({ name }) => hollowByName.get(name) ?? []);
      if (skips.length === log.pieces.length) skipped.push(...skips);
      return skips.length < log.pieces.length;
    });
    if (logs.length + recordings.length === 0) throw nothingFound(given, skipped);
    return { logs, recordings, skipped, close: spool.remove.bind(spool) };
  } catch (error) {
    await spool.remove();
    throw error;
  }
}
