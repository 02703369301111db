import { stringify } from 'csv-stringify/browser/esm/sync';

export type Cell = string | number | undefined;

/** A formula's first sign, even after spaces, or what a spreadsheet would turn into a number or date that reads otherwise. */
const NOT_KEPT =
  /^\s*[=+\-@＝＋－＠]|^[\t\r]|^0\d+$|^\d{12,}$|^[\d.]+e[+-]?\d+$|^\d+\.\d*0$|^\d{1,4}([-/:]\d{1,4})+$/i;

/** Such a text goes behind an apostrophe. The byte order mark has Excel read the file as UTF-8. */
export function csvOf(rows: Cell[][]): string {
  const kept = rows.map((row) =>
    row.map((cell) => (typeof cell === 'string' && NOT_KEPT.test(cell) ? `'${cell}` : cell)),
  );
  // A semicolon or a tab parts cells in some locales, unless it is within quotes.
  return stringify(kept, { bom: true, quoted_string: true, record_delimiter: 'windows' });
}
