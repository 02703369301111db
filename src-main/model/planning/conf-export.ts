import { submitFlags, type SparkSettings } from '../run/spark-settings';

export const EXPORT_FORMATS = ['flags', 'defaults', 'python', 'scala'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export const EXPORT_LABELS: Record<ExportFormat, string> = {
  flags: 'spark-submit',
  defaults: 'spark-defaults.conf',
  python: 'Python',
  scala: 'Scala',
};

/** Controls, and what would move a terminal's cursor or end a line. */
const UNSEEN = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

function unseenEscaped(text: string): string {
  return text.replace(UNSEEN, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function propertyLine([key, value]: [string, string], width: number): string {
  const name = unseenEscaped(key.replace(/[\\ =:#!]/g, '\\$&'));
  return `${name.padEnd(width)}  ${unseenEscaped(value.replace(/\\|^[ =:]/g, '\\$&'))}`;
}

/** JSON's strings are valid in both languages. */
const literal = (text: string): string => unseenEscaped(JSON.stringify(text));

/** Read before the driver's JVM starts, which is before any code can set them. */
const SET_AT_LAUNCH = /^spark\.driver\.(memory|memoryOverhead|cores|extraJavaOptions)$/;

function builderLines(conf: SparkSettings, comment: string): { warning: string[]; calls: string[] } {
  const entries = Object.entries(conf);
  const early = Object.fromEntries(entries.filter(([key]) => SET_AT_LAUNCH.test(key)));
  const flags = submitFlags(early).map((flag) => `${comment}   ${unseenEscaped(flag)}`);
  return {
    warning:
      flags.length > 0
        ? [`${comment} A driver that has started ignores these; give them to spark-submit:`, ...flags]
        : [],
    calls: entries.map(([key, value]) => `.config(${literal(key)}, ${literal(value)})`),
  };
}

const EXPORTERS: Record<ExportFormat, (conf: SparkSettings) => string[]> = {
  flags: (conf) =>
    submitFlags(conf).map((flag, index, all) => (index < all.length - 1 ? `${flag} \\` : flag)),
  defaults(conf) {
    const width = Math.max(0, ...Object.keys(conf).map((key) => key.length));
    return Object.entries(conf).map((entry) => propertyLine(entry, width));
  },
  python(conf) {
    const { warning, calls } = builderLines(conf, '#');
    const chain = ['SparkSession.builder', ...calls, '.getOrCreate()'].map((line) => `    ${line}`);
    return ['from pyspark.sql import SparkSession', '', ...warning, 'spark = (', ...chain, ')'];
  },
  scala(conf) {
    const { warning, calls } = builderLines(conf, '//');
    const chain = [...calls, '.getOrCreate()'].map((line) => `  ${line}`);
    // The braces keep the chain whole when it is pasted into spark-shell.
    return [
      'import org.apache.spark.sql.SparkSession',
      '',
      ...warning,
      'val spark = { SparkSession.builder()',
      ...chain,
      '}',
    ];
  },
};

export function exportLines(conf: SparkSettings, format: ExportFormat): string[] {
  return EXPORTERS[format](conf);
}
