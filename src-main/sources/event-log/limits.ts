import { MIB } from '../../model/base/units';

/** Each is far above what Spark writes. Past one, reading stops with a message. docs/guides/past-runs.md lists them. */
export const LIMITS = {
  lineBytes: 256 * MIB,
  decodedBytes: 256 * 1024 * MIB,
  /** In a row, and blank ones count. This is what stops a small file that unpacks to endless filler. */
  linesWithoutEvent: 1_000_000,
  bytesWithoutEvent: 512 * MIB,
  archiveNesting: 3,
  compressionLayers: 3,
  folderDepth: 8,
  files: 200_000,
  /** Of the archives inside archives and the members of a tar, which are unpacked to a temporary folder. */
  unpackedBytes: 64 * 1024 * MIB,
};

export type Limits = typeof LIMITS;
