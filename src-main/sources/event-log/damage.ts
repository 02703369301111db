import { counted, formatCount, formatList } from '../../model/base/units';
import type { Gap } from '../../model/run/run';

/** What could not be read of a log, gathered into one gap of each kind. */
export interface DamageReport {
  malformedLine(file: string, line: number): void;
  cut(file: string): void;
  corrupt(file: string): void;
  gaps(): Gap[];
}

export function createDamageReport(): DamageReport {
  const [cut, corrupt] = [new Set<string>(), new Set<string>()];
  let malformed: { count: number; first: string } | undefined;
  return {
    malformedLine(file, line) {
      malformed ??= { count: 0, first: `line ${formatCount(line)} of ${file}` };
      malformed.count++;
    },
    cut: (file) => cut.add(file),
    corrupt: (file) => corrupt.add(file),
    gaps() {
      const gaps: Gap[] = [];
      if (cut.size > 0) {
        const message = `${formatList([...cut])} ${cut.size === 1 ? 'ends' : 'end'} in the middle of an event, as when a driver is killed or a copy is cut short. Everything before that was read.`;
        gaps.push({ kind: 'cut-off', message });
      }
      if (corrupt.size > 0) {
        const message = `Part of ${formatList([...corrupt])} does not decompress. What does was read, and totals leave out the rest.`;
        gaps.push({ kind: 'corrupt', message });
      }
      if (malformed) {
        const { count, first } = malformed;
        const which =
          count === 1
            ? `${first.replace(/^l/, 'L')} is not a whole event`
            : `${counted(count, 'line')} are not whole events, the first being ${first}`;
        gaps.push({ kind: 'malformed-lines', message: `${which}. The rest was read.` });
      }
      return gaps;
    },
  };
}
