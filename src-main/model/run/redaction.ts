import type { SparkSettings } from './spark-settings';

/** Spark's own mark, so that a value looks the same whoever removed it. */
export const REDACTED = '*********(redacted)';

// Wider than Spark's default pattern, which a job can replace and which misses Azure keys and signed URLs.
const SECRET_WORD =
  '(?:secret|passw(?:or)?d|passphrase|pwd|token|credential|authorization|cookie|jaas|signature|' +
  '(?:access|account|api|private|encryption|license|shared)[._-]?key|connection[._-]?string|' +
  '(?<![a-z])(?:sas|sig|pass)(?![a-z]))';
const SECRET_NAME = new RegExp(`${SECRET_WORD}|[._-]key$`, 'i');
// After the name comes =, -> or a colon that is not a source line's, or else a space and a quoted value, as in SQL.
const SECRET_ASSIGNMENT = new RegExp(
  `(${SECRET_WORD}(?:[\\w.-]{0,64}["']?\\s{0,4}(?:=|->|:(?!\\d+\\b))\\s{0,4}|["']?\\s{1,4}(?=["'])))` +
    `(?:"[^"]*"|'[^']*'|(?:bearer |basic )?[^\\s,;&)\\]]+)`,
  'gi',
);
const SECRET_FLAG = new RegExp(`(?:^|\\s)-[\\w.-]{0,64}${SECRET_WORD}[\\w.-]{0,64}\\s+[^\\s-]`, 'i');
const URL_PASSWORD = /(:\/\/[^\s/:@]{0,256}:)[^\s/]{1,512}@/g;
const ORACLE_PASSWORD = /(jdbc:oracle:\w+:[^\s/@]{1,256}\/)[^\s@]{1,512}@/gi;

/** Blanks `password=…` and `user:password@` inside free text, such as a query plan or an error. */
export function redactText(text: string): string {
  return text
    .replaceAll(REDACTED, '\0')
    .replace(URL_PASSWORD, '$1\0@')
    .replace(ORACLE_PASSWORD, '$1\0@')
    .replace(SECRET_ASSIGNMENT, '$1\0')
    .replaceAll('\0', REDACTED);
}

/** Cut after it is redacted, as a secret that is cut short may no longer look like one. */
function redactedTo(mostCharacters: number): (text: string) => string {
  return (text) => redactText(text.slice(0, 2 * mostCharacters)).slice(0, mostCharacters);
}

/** How much of each kind of Spark's free text is kept. */
export const keptText = {
  label: redactedTo(1000),
  taskError: redactedTo(2000),
  stageFailure: redactedTo(4000),
  plan: redactedTo(1_000_000),
};

/** A value that holds a secret anywhere goes whole: where the secret ends cannot be known for sure. */
export function redactSettings(settings: Iterable<readonly [string, string]>): SparkSettings {
  return Object.fromEntries(
    Array.from(settings, ([key, value]) => {
      const secret =
        SECRET_NAME.test(key) ||
        redactText(value) !== value ||
        SECRET_FLAG.test(value) ||
        value.includes('PRIVATE KEY');
      return [key, secret ? REDACTED : value];
    }),
  );
}
