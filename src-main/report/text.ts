import { printable } from '../model/errors';
import { fixLines, formatSaving, type Finding } from '../model/finding';
import { describeTotals, verdictSentence, type Report } from '../model/report';
import { formatDuration } from '../model/units';

const WIDTH = 100;

function wrapped(lead: string, text: string): string[] {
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

function findingLines({ severity, rule, title, evidence, saving, fix }: Finding, index: number): string[] {
  return [
    '',
    ...wrapped(`${index + 1}. `, `${severity.toUpperCase()} ${rule}: ${title}`),
    ...wrapped('   Evidence  ', evidence.summary),
    ...(saving ? wrapped('   Saving    ', `${formatSaving(saving)}, estimated`) : []),
    ...wrapped('   Fix       ', fix.summary),
    ...fixLines(fix).map((line) => `               ${line}`),
    ...wrapped('   Risk      ', fix.risk),
  ];
}

export function renderText(report: Report): string {
  const { app, findings, gaps } = report;
  const lines = [
    `${app.name} (${app.id}${app.sparkVersion ? `, Spark ${app.sparkVersion}` : ''})`,
    `${app.state === 'ended' ? 'Ran for' : 'Running for'} ${formatDuration(app.durationMs)}: ${describeTotals(report)}.`,
    '',
    ...wrapped('', verdictSentence(report)),
    ...findings.flatMap(findingLines),
    ...(gaps.length > 0
      ? ['', 'Gaps in the data:', ...gaps.flatMap(({ message }) => wrapped(' - ', message))]
      : []),
  ];
  return `${lines.map(printable).join('\n')}\n`;
}
