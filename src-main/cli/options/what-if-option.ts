import { InputError } from '../../model/base/errors';
import { MOST_EXECUTORS, MOST_LINK_FACTOR, type WhatIf } from '../../model/diagnosis/what-if';

function parseChange(change: string): WhatIf {
  if (change === 'no-skew') return { noSkew: true };
  const [, name, text = ''] = /^(executors|link)\s*=\s*(.*)$/.exec(change) ?? [];
  if (name === 'executors') {
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MOST_EXECUTORS)
      return { executors: Number(text) };
    throw new InputError(
      `--what-if executors needs a whole number from 1 to ${MOST_EXECUTORS}, not "${text}".`,
    );
  }
  if (name === 'link') {
    const linkFactor = Number(text.replace(/x$/i, ''));
    if (linkFactor >= 1 && linkFactor <= MOST_LINK_FACTOR) return { linkFactor };
    throw new InputError(
      `--what-if link needs how many times as fast the links are, from 1 to ${MOST_LINK_FACTOR}, not "${text}".`,
    );
  }
  throw new InputError(
    `--what-if does not know "${change}". Give executors=N, link=FACTOR or no-skew, joined by commas.`,
  );
}

/** `executors=8,link=10,no-skew`. */
export function parseWhatIf(text: string): WhatIf {
  return text
    .split(',')
    .reduce<WhatIf>((question, change) => ({ ...question, ...parseChange(change.trim()) }), {});
}
