import { Pair, parseLines } from 'dot-properties';
import type { ConfEntry, ConfProblem, WrittenConf } from '../../model/planning/conf-check';

function problemsIn({ key, value, line }: ConfEntry, source: string): ConfProblem[] {
  const found = (
    problem: string,
    remedy: string,
    severity: ConfProblem['severity'] = 'warning',
  ): ConfProblem[] => [{ severity, cause: 'syntax', key, line, problem, remedy }];
  if (/(?<!\\)(\\\\)*\\u(?![\da-fA-F]{4})/.test(source))
    return found(
      `In ${key}, \\u is not followed by four hex digits, so Spark cannot read the file.`,
      'Double each backslash, or use forward slashes.',
      'critical',
    );
  if (/\\[ \t]+$/.test(source))
    return found(
      `A space follows the backslash in ${key}, so the next line is not part of its value.`,
      'Let the backslash end the line.',
    );
  if (/\b[a-z]:\\\w/i.test(source))
    return found(
      `Spark takes each backslash in ${key} as an escape, and drops it.`,
      'Double each backslash, or use forward slashes.',
    );
  if (/\\\n\s*spark\.[\w.]+[\s=:]/.test(source) && /spark\./.test(value))
    return found(`A backslash joins the next setting to the value of ${key}.`, 'Delete the backslash.');
  return [];
}

/** A Java properties file, as spark-submit reads it. `text` has line feeds alone between its lines. */
export function readDefaultsFile(text: string): WrittenConf {
  const entries: ConfEntry[] = [];
  const problems: ConfProblem[] = [];
  let [line, countedTo] = [1, 0];
  for (const node of parseLines(text, true)) {
    if (!(node instanceof Pair)) continue;
    const [from, , , to = text.length] = node.range;
    for (; countedTo < from; countedTo++) if (text[countedTo] === '\n') line++;
    const entry = {
      key: node.key,
      value: node.value.trim(),
      line,
      unresolved: /\{\{.*\}\}|\$\{/.test(node.value),
    };
    entries.push(entry);
    problems.push(...problemsIn(entry, text.slice(from, to)));
  }
  return { format: 'defaults', entries, problems };
}
