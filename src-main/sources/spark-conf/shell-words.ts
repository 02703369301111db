import type { ConfProblem } from '../../model/planning/conf-check';

/**
 * Splits pasted text into commands and words, as a POSIX shell would but running nothing. Libraries for this give no
 * line numbers, and do not tell what a paste has damaged.
 */

export interface Word {
  text: string;
  line: number;
  /** It holds a variable, a substitution or a template's placeholder. */
  unresolved: boolean;
}

/** cmd continues a line with ^, and PowerShell with a backtick. */
const CONTINUATION = /([\\^`])([ \t\u00a0]*)(#[^\n]*)?\n/y;
const SUBSTITUTION = /\$\((?:[^()]|\([^()]*\))*\)|\$\{[^}\n]*\}|\$[\w@*]+|\{\{[^}\n]*\}\}|%\w+%|`[^`\n]+`/y;
const CLOSING: Record<string, string | undefined> = { '"': '"', "'": "'", '“': '”', '‘': '’' };

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** `text` has line feeds alone between its lines. */
export function shellCommands(text: string): { commands: Word[][]; problems: ConfProblem[] } {
  const commands: Word[][] = [[]];
  const problems: ConfProblem[] = [];
  let word: Word | undefined;
  let quote: { closing: string; line: number } | undefined;
  let line = 1;

  const add = (part: string, unresolved = false): void => {
    if (!word) {
      word = { text: '', line, unresolved };
      commands.at(-1)?.push(word);
    }
    word.text += part;
    word.unresolved ||= unresolved;
  };
  const complain = (problem: string, remedy: string, where = line): void => {
    problems.push({ severity: 'critical', cause: 'syntax', key: null, line: where, problem, remedy });
  };

  /** Takes what is at `at`, and returns its length. */
  function take(at: number): number {
    const [character = '', next = ''] = [text[at], text[at + 1]];
    if (character === quote?.closing) {
      quote = undefined;
      return 1;
    }
    if (quote?.closing === "'") {
      add(character);
      return 1;
    }
    const continued = matchAt(CONTINUATION, text, at);
    if (continued && (character === '\\' ? !quote || continued[0].length === 2 : !word)) {
      if (continued[0].length > 2 && character === '\\')
        complain(
          `${continued[3] ? 'A comment' : 'A space'} follows the backslash, so a shell ends the command here.`,
          'Let the backslash end the line.',
        );
      return continued[0].length;
    }
    const substituted = matchAt(SUBSTITUTION, text, at)?.[0];
    if (substituted) {
      add(substituted, true);
      return substituted.length;
    }
    // Before a letter it is more likely part of a Windows path than an escape.
    if (character === '\\' && (quote ? /["\\$`]/ : /[^\w]/).test(next)) {
      add(next);
      return 2;
    }
    const closing = CLOSING[character];
    if (quote) add(character);
    else if (closing !== undefined) {
      if (closing !== character)
        complain(
          `${character} is a typographic quote, which a shell takes as a letter.`,
          'Type a straight one.',
        );
      quote = { closing, line };
      add('');
    } else if (character === '#' && !word) return (text.indexOf('\n', at) + 1 || text.length + 1) - 1 - at;
    else if (/[\n;|&()]/.test(character)) {
      word = undefined;
      commands.push([]);
    } else if (/\s/.test(character)) word = undefined;
    else add(character);
    return 1;
  }

  for (let at = 0; at < text.length;) {
    const end = at + take(at);
    for (; at < end; at++) if (text[at] === '\n') line++;
  }
  if (quote) complain('A quote is opened here and never closed.', 'Close it.', quote.line);
  return { commands: commands.filter((words) => words.length > 0), problems };
}
