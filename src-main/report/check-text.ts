import { counted } from '../model/base/units';
import type { ConfCheck } from '../model/planning/conf-check';
import { textOf, wrapped } from './lines';

export function renderCheck({ model, problems, notes }: ConfCheck): string {
  const critical = problems.filter(({ severity }) => severity === 'critical').length;
  const found = problems.length === 0 ? 'no problem found' : counted(problems.length, 'problem');
  return textOf([
    `${counted(model.settings, 'setting')} in ${model.format === 'command' ? 'a command' : 'a properties file'}: ${found}${critical > 0 ? `, of which ${critical} would stop the job` : ''}.`,
    ...problems.flatMap(({ severity, cause, line, problem, remedy }) => [
      '',
      `${severity.toUpperCase()} ${cause}${line === null ? '' : `, line ${line}`}`,
      ...wrapped('  ', problem),
      ...wrapped('  ', remedy),
    ]),
    ...(notes.length > 0 ? ['', ...notes.flatMap((note) => wrapped(' - ', note))] : []),
  ]);
}
