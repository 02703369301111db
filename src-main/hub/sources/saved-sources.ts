import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { codeOf, InputError, messageOf } from '../../model/base/errors';
import {
  checkedConnection,
  connectionTo,
  type Auth,
  type Connection,
} from '../../sources/spark-rest/http/connection';
import type { Source } from '../../sources/spark-rest/services/identify';
import { SOURCE_KINDS } from '../../sources/spark-rest/services/types';
import { damagedError, parseVersioned, writeJson } from '../../sources/versioned-file';

/** Sources are kept apart from the database, so that no copy of that holds credentials. */

const FORMAT_VERSION = 1;

export interface SavedSource extends Source {
  id: number;
  /** Of the drivers that a cluster has named and that are being followed, so that they resume by the same way. */
  drivers: { url: string; behindGateway?: boolean }[];
}

export interface SavedSources {
  list(): SavedSource[];
  get(id: number): SavedSource | undefined;
  /** A source with the same root is replaced, and keeps its id. */
  save(source: Source): SavedSource;
  saveDrivers(id: number, drivers: Connection[]): void;
  remove(id: number): void;
  /** The way to a driver that was being followed, and the source that it came from. */
  routeTo(driverUrl: string): { connection: Connection; sourceId?: number };
}

export const authSchema: z.ZodType<Auth> = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('basic'), user: z.string(), password: z.string() }),
  z.object({ kind: z.literal('bearer'), token: z.string() }),
  z.object({ kind: z.literal('cookie'), cookie: z.string() }),
]);

const place = z.object({ url: z.url({ protocol: /^https?$/ }), behindGateway: z.boolean().optional() });
const fileSchema = z.object({
  version: z.literal(FORMAT_VERSION),
  nextId: z.int().positive(),
  sources: z.array(
    z.object({
      id: z.int().positive(),
      kind: z.enum(SOURCE_KINDS),
      connection: place.extend({
        auth: authSchema.optional(),
        ca: z.string().optional(),
        proxy: z.string().optional(),
        credentialsKeptFor: z.string().optional(),
      }),
      drivers: z.array(place),
    }),
  ),
});
type Contents = z.infer<typeof fileSchema>;

function parse(path: string, bytes: Buffer): Contents {
  const remedy = 'Repair it, or move it away and add the sources again.';
  const damaged = (how: string): InputError => damagedError(path, how, remedy);
  const contents = parseVersioned(path, bytes, FORMAT_VERSION, fileSchema, remedy);
  const { nextId, sources } = contents;
  if (sources.some(({ id }, index) => id >= nextId || sources.findIndex((other) => other.id === id) < index))
    throw damaged('an id is repeated, or is not below nextId');
  for (const source of sources) {
    try {
      const checked = checkedConnection(source.connection);
      source.connection = { ...checked, url: checked.url.replace(/\/+$/, '') };
    } catch (error) {
      throw damaged(`source ${source.id}: ${messageOf(error)}`);
    }
  }
  return contents;
}

function read(path: string): Contents {
  try {
    return parse(path, readFileSync(path));
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (codeOf(error) === 'ENOENT') return { version: FORMAT_VERSION, nextId: 1, sources: [] };
    throw new InputError(`${path} cannot be read: ${messageOf(error)}. Check its owner, or move it away.`);
  }
}

export function openSavedSources(path: string): SavedSources {
  let contents = read(path);

  function change(sources: SavedSource[], nextId = contents.nextId): void {
    const next = { ...contents, nextId, sources: sources.sort((a, b) => a.id - b.id) };
    if (JSON.stringify(next) !== JSON.stringify(contents)) writeJson(path, next);
    contents = next;
  }
  const except = (id: number): SavedSource[] => contents.sources.filter((source) => source.id !== id);
  const get = (id: number): SavedSource | undefined => contents.sources.find((source) => source.id === id);
  const at = (url: string): SavedSource | undefined =>
    contents.sources.find(({ connection }) => connection.url === url);

  return {
    list: () => contents.sources,
    get,
    save({ kind, connection }) {
      const { id, drivers } = at(connection.url) ?? { id: contents.nextId, drivers: [] };
      const saved = { id, kind, connection, drivers };
      change([...except(id), saved], Math.max(contents.nextId, id + 1));
      return saved;
    },
    saveDrivers(id, connections) {
      const source = get(id);
      const drivers = connections.map(({ url, behindGateway }) => ({ url, behindGateway }));
      if (source) change([...except(id), { ...source, drivers }]);
    },
    remove(id) {
      change(except(id));
    },
    routeTo(url) {
      const own = at(url);
      if (own) return { connection: own.connection, sourceId: own.id };
      for (const { id, connection, drivers } of contents.sources) {
        const driver = drivers.find((one) => one.url === url);
        if (driver) return { connection: { ...connectionTo(connection, url), ...driver }, sourceId: id };
      }
      return { connection: { url } };
    },
  };
}
