import { printable } from '../model/base/errors';

const WIDTH = 100;

/** Later lines are indented as far as `lead`. */
export function wrapped(lead: string, text: string): string[] {
  const lines: string[] = [];
  let line = lead;
  for (const [index, word] of text.split(' ').entries()) {
    if (index > 0 && line.length + word.length > WIDTH) {
      lines.push(line.trimEnd());
      line = ' '.repeat(lead.length);
    }
    line += `${word} `;
  }
  return [...lines, line.trimEnd()];
}

export const textOf = (lines: string[]): string => `${lines.map(printable).join('\n')}\n`;
