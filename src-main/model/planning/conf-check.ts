import type { Severity } from '../diagnosis/finding';
import type { SparkSettings } from '../run/spark-settings';

/** A configuration as it was written, and what `stokehold plan check` says about it. */

export interface ConfEntry {
  key: string;
  value: string;
  line: number;
  /** The option of its own that set it, such as `--executor-memory`, which outranks `--conf`. */
  option?: string;
  /** It holds a shell variable or a template's placeholder, so its value is not known. */
  unresolved?: boolean;
}

export interface ConfProblem {
  /** `critical` keeps the job from starting, or fails it. */
  severity: Severity;
  cause: 'refused' | 'removed' | 'misspelt' | 'unitless' | 'contradictory' | 'ignored' | 'syntax' | 'packing';
  key: string | null;
  line: number | null;
  problem: string;
  remedy: string;
}

export interface WrittenConf {
  format: 'defaults' | 'command';
  entries: ConfEntry[];
  /** What is wrong with the text, apart from its settings. */
  problems: ConfProblem[];
  /** The command submits a Python file. */
  isPython?: boolean;
}

export interface ConfCheck {
  schemaVersion: number;
  model: { format: WrittenConf['format']; sparkVersion: string; settings: number };
  /** The corrections that can be made without guessing much. */
  conf: SparkSettings;
  /** What Spark would take from it, without secrets. */
  settings: SparkSettings;
  /** Worst first. */
  problems: ConfProblem[];
  /** What could not be checked. */
  notes: string[];
}
