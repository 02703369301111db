import type { Command } from 'commander';
import { log } from '../../hub/process/launch';
import { InputError, printable } from '../../model/base/errors';
import { formatDuration } from '../../model/base/units';
import { localPathOf } from '../../sources/event-log/files/given-path';
import { listApplications } from '../../sources/spark-rest/services/applications';
import { identifySource } from '../../sources/spark-rest/services/identify';
import type { ListedApplication } from '../../sources/spark-rest/services/types';
import { connectionFrom, withConnectionOptions, type ConnectionFlags } from '../options/connection-options';

const SCHEMA_VERSION = 1;

interface Flags extends ConnectionFlags {
  search?: string;
  json?: boolean;
}

/** The name comes last, as it may be long, or in a script whose letters are two columns wide. */
const COLUMNS: Record<string, (row: ListedApplication) => string | undefined> = {
  APPLICATION: (row) => row.appId,
  ATTEMPT: (row) => row.attemptId,
  STATE: (row) => row.state,
  'STARTED (UTC)': (row) =>
    row.startMs > 0 ? new Date(row.startMs).toISOString().slice(0, 19).replace('T', ' ') : undefined,
  DURATION: (row) => (row.durationMs === undefined ? undefined : formatDuration(row.durationMs)),
  USER: (row) => row.user,
  NAME: (row) => row.name,
};

function renderTable(rows: ListedApplication[]): string {
  const columns = Object.entries(COLUMNS).map(([title, valueOf]) => {
    const cells = [title, ...rows.map((row) => printable(valueOf(row) || '-'))];
    const width = cells.reduce((most, cell) => Math.max(most, cell.length), 0);
    return cells.map((cell) => cell.padEnd(width));
  });
  const line = (index: number): string =>
    columns
      .map((cells) => cells[index])
      .join('  ')
      .trimEnd();
  return Array.from({ length: rows.length + 1 }, (_, index) => line(index)).join('\n');
}

export function addList(program: Command): void {
  const command = program
    .command('list')
    .description('Lists the applications of a History Server, a master or a ResourceManager, newest first.')
    .argument('<source>', 'its address, such as http://HOST:18080')
    .option('--search <text>', 'only those with all of these words in their name, id, user or state')
    .option('--json', 'print JSON');
  withConnectionOptions(command).action(async (address: string, flags: Flags) => {
    if (localPathOf(address) !== undefined)
      throw new InputError(
        `${address} is not an address with a scheme or a port. For a folder of logs, use stokehold analyze.`,
      );
    const source = await identifySource(connectionFrom(address, flags));
    const applications = await listApplications(source, { search: flags.search });
    const { kind, root: url } = source;
    if (flags.json)
      console.log(JSON.stringify({ schemaVersion: SCHEMA_VERSION, kind, url, applications }, null, 2));
    else if (applications.length > 0) console.log(renderTable(applications));
    else log(`${url} lists no application${flags.search ? ` that matches "${flags.search}"` : ''}.`);
  });
}
