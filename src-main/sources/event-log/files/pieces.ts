import { groupBy } from '../../../model/base/statistics';
import { formatList } from '../../../model/base/units';
import type { Gap } from '../../../model/run/run';
import { baseName, folderName, type LogFile } from './log-file';

/** One application attempt's events, in one file or several. */
export interface EventLog {
  /** Of the file, or of the folder that holds the pieces. */
  name: string;
  pieces: Piece[];
  /** Its name or marker says that Spark has not finished it: the driver runs, or was killed. */
  inProgress: boolean;
  gaps: Gap[];
  /** Up to 1.2, the version is only in the name of an empty file. */
  sparkVersion?: string;
}

export interface Piece extends LogFile {
  /** Where it comes in a log of several pieces, if that is stated. */
  number?: number;
  /** Databricks' id for the Spark context. */
  context?: string;
}

const ROLLING_PIECE = /^events_(\d+)_([^.]+)/;
const DATABRICKS_PIECE = /^eventlog(?:-\d[\d-]*)?(?:\.gz)?$/;
const MARKER = /^(?:appstatus_|SPARK_VERSION_|COMPRESSION_CODEC_|APPLICATION_COMPLETE$)/;

export const isMarker = (file: LogFile): boolean => MARKER.test(baseName(file));

/** Such a file belongs to its log even if it is empty or damaged. */
export function isNamedAsPiece(file: LogFile): boolean {
  return ROLLING_PIECE.test(baseName(file)) || DATABRICKS_PIECE.test(baseName(file));
}

/** Whether two files' names say that they can be parts of one log. */
export function mayShareLog(one: string, other: string): boolean {
  const logOf = (name: string): string | undefined =>
    DATABRICKS_PIECE.test(name) ? '' : /^(?:events_\d+|appstatus)_([^.]+)/.exec(name)?.[1];
  return logOf(one) !== undefined && logOf(one) === logOf(other);
}

export function rollingPiece(file: LogFile): { number: number; app: string } | undefined {
  const [, number, app] = ROLLING_PIECE.exec(baseName(file)) ?? [];
  return app === undefined ? undefined : { number: Number(number), app };
}

function missingPieces(pieces: Piece[], first: number): Gap[] {
  const holes = pieces.flatMap(({ number = NaN }, index) => {
    const expected = index === 0 ? first : (pieces[index - 1]?.number ?? NaN) + 1;
    if (!(number > expected)) return [];
    return number === expected + 1 ? String(expected) : `${expected} to ${number - 1}`;
  });
  if (holes.length === 0) return [];
  const [which, were] = /^\d+$/.test(holes.join()) ? ['Piece', 'is'] : ['Pieces', 'are'];
  const message = `${which} ${formatList(holes)} of the log ${were} missing, and totals leave those events out. Open the folder with every piece.`;
  return [{ kind: 'missing-pieces', message }];
}

/** Unpacking a piece by hand leaves it there twice. */
function withoutCopies(pieces: Piece[], identity: (piece: Piece) => unknown): Piece[] {
  return Array.from(groupBy(pieces, identity).values(), (copies) =>
    copies.reduce((a, b) => (b.size > a.size ? b : a)),
  );
}

function rollingLog(given: Piece[], markers: string[]): Omit<EventLog, 'name'> {
  const all = given
    .map((piece) => ({ ...piece, number: rollingPiece(piece)?.number ?? 0 }))
    .sort((a, b) => a.number - b.number);
  // A compact file stands for every piece up to its own number.
  const compact = all.findLast((piece) => baseName(piece).endsWith('.compact'));
  const current = all.filter((piece) => !compact || piece === compact || piece.number > compact.number);
  // An empty piece is a failed copy, and so missing, unless Spark has only just begun it.
  const pieces = withoutCopies(current, ({ number }) => number).filter(
    ({ size }, index, { length }) => size > 0 || index === length - 1,
  );
  const gaps = missingPieces(pieces, compact?.number ?? 1);
  if (compact) {
    gaps.unshift({
      kind: 'compacted',
      message:
        'The History Server has compacted this log, dropping the jobs, tasks and executors that had finished by then. Totals leave them out.',
    });
  }
  const app = given[0] && rollingPiece(given[0])?.app;
  return { pieces, gaps, inProgress: markers.includes(`appstatus_${app ?? ''}.inprogress`) };
}

/** The times in the names are compared as text and never read as dates, so no time zone comes into it. */
function databricksLog(all: Piece[]): Omit<EventLog, 'name'> {
  const given = all.some(({ size }) => size > 0) ? all.filter(({ size }) => size > 0) : all;
  const stem = (piece: Piece): string => baseName(piece).replace(/\.gz$/, '');
  const isNewest = (piece: Piece): number => Number(stem(piece) === 'eventlog');
  const numbered = given.every(({ number }) => number !== undefined);
  const pieces = withoutCopies(given, (piece) => piece.number ?? stem(piece)).sort((a, b) =>
    numbered
      ? (a.number ?? 0) - (b.number ?? 0)
      : isNewest(a) - isNewest(b) || stem(a).localeCompare(stem(b), 'en', { numeric: true }),
  );
  return { pieces, gaps: numbered ? missingPieces(pieces, 0) : [], inProgress: false };
}

function logsInFolder(folder: string, files: Piece[], markers: string[]): EventLog[] {
  const contexts = new Set(files.flatMap(({ context }) => context ?? []));
  const groupOf = (file: Piece): string => {
    const rolling = rollingPiece(file);
    if (rolling) return `rolling ${rolling.app}`;
    if (file.context === undefined && !DATABRICKS_PIECE.test(baseName(file))) return `single ${file.name}`;
    return `databricks ${contexts.size > 1 ? (file.context ?? '') : ''}`;
  };
  const sparkVersion = markers.map((name) => /^SPARK_VERSION_(.+)/.exec(name)?.[1]).find(Boolean);
  return Array.from(groupBy(files, groupOf), ([group, pieces]): EventLog => {
    const [first] = pieces;
    const name = (pieces.length > 1 || isNamedAsPiece(first) ? folder : '') || first.name;
    if (group.startsWith('rolling')) return { name, ...rollingLog(pieces, markers) };
    if (group.startsWith('databricks')) return { name, ...databricksLog(pieces) };
    return {
      name: (/^EVENT_LOG_\d+$/.test(baseName(first)) ? folder : '') || first.name,
      pieces,
      inProgress: /\.inprogress\b/.test(baseName(first)),
      gaps: [],
      sparkVersion,
    };
  });
}

/** Sorts files of events into logs, each with its pieces in order. */
export function logsOf(files: Piece[], markers: LogFile[]): EventLog[] {
  const markersByFolder = groupBy(markers, folderName);
  return Array.from(groupBy(files, folderName)).flatMap(([folder, inFolder]) =>
    logsInFolder(folder, inFolder, markersByFolder.get(folder)?.map(baseName) ?? []),
  );
}
