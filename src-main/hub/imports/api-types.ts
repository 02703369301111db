export interface ImportView {
  id: number;
  name: string;
  state: 'downloading' | 'reading' | 'done' | 'failed' | 'cancelled';
  /** Of the files as stored, or of the download. The total is absent until it is known. */
  doneBytes: number;
  totalBytes?: number;
  /** How many logs and recordings were found, and have been read. */
  found: number;
  read: number;
  /** The latest to start first. Two logs of one run give it once. */
  runIds: number[];
  /** Why files were left out: the first hundred reasons. */
  skipped: string[];
  skippedCount: number;
  error?: string;
}

export function isUnderWay({ state }: ImportView): boolean {
  return state === 'downloading' || state === 'reading';
}

/** A recording of a real run in the lab, which comes with the app. */
export interface SampleView {
  name: string;
  file: string;
  /** The same work with the fault fixed. */
  twinFile?: string;
  /** The fault that was planted, as a rule or `rule:cause`. Absent for a healthy run. */
  expected?: string;
}
