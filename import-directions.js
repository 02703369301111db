import { dirname, relative, resolve, sep } from 'node:path';

/** The lint rule that holds the directions of imports. docs/architecture.md shows the tree. */

/** What agents share with the programs that they talk to. */
const WIRE = ['agents/protocol', 'agents/packed-samples', 'agents/certificates'];
const main = (...parts) => parts.map((part) => `src-main/${part}/`);

/** What each part may import from the project, besides itself. */
const MAY_IMPORT = {
  'src-main/model/': [],
  'agents/': main('model'),
  'src-main/sources/': [...main('model'), ...WIRE],
  'src-main/store/': main('model'),
  'src-main/analysis/': main('model'),
  'src-main/report/': main('model'),
  'src-main/tuning/': main('model', 'sources', 'store', 'analysis'),
  'src-main/fleet/': [...main('model', 'sources'), ...WIRE],
  'src-main/hub/': [...main('model', 'sources', 'store', 'analysis', 'report', 'tuning'), 'agents/'],
  'src-main/cli/': [
    ...main('model', 'sources', 'store', 'analysis', 'report', 'tuning', 'fleet', 'hub'),
    ...WIRE,
  ],
  'src-main/desktop/': [...main('model', 'sources', 'hub'), ...WIRE],
  'src-renderer/': [
    ...main('model'),
    /^src-main\/hub\/[\w-]+\/api-types$/,
    'resources/',
    'docs/reference/thresholds.md',
  ],
};

/**
 * The rooms of a folder. Each may import from those before it, but not from those that share its entry. `.` is the
 * folder's loose files, and any other loose file has its own entry.
 */
const ROOMS = {
  'src-main/model/': ['base', 'run nodes', 'diagnosis', 'planning tuning'],
  'src-main/sources/spark-rest/': ['http', '.', 'driver', 'services'],
  'src-main/analysis/': [
    'thresholds',
    'facts',
    'replay',
    'sizing',
    'rules',
    'planner',
    'diagnosis',
    'compare',
  ],
  'src-main/analysis/rules/': ['rule', 'machines scheduling memory code application', 'rule-list'],
  'src-main/hub/': [
    'process data-folder',
    'server observing',
    'screens sources preferences retention',
    'nodes imports prometheus',
    'runs',
    'experiments',
    '.',
  ],
  'src-main/cli/': ['options terminal', 'reading', 'commands', '.'],
  'src-renderer/': ['state', 'ui', 'charts', 'screens', 'shell', '.'],
  'src-renderer/screens/': [
    'opening planner compare settings in-a-run',
    'sources library tune query node',
    'cluster stage',
    'run',
  ],
  'e2e/': ['harness', 'lab', 'releases bench', 'specs .'],
  'e2e/harness/': ['base', 'network product browsers', 'spark', '.'],
};

export const PURE = main('model', 'analysis');
/** Libraries that only one place may know of. */
const CONFINED = { electron: 'src-main/desktop/', libsql: 'src-main/store/database.ts' };

function roomOf(folder, path) {
  const [first, ...rest] = path.slice(folder.length).split('/');
  const placeOf = (name) => ROOMS[folder].findIndex((entry) => entry.split(' ').includes(name));
  const stem = first.replace(/\..*/, '');
  const name = rest.length > 0 || placeOf(stem) >= 0 ? stem : '.';
  return { name, place: placeOf(name) };
}

function roomProblem(folder, file, target) {
  if (!file.startsWith(folder)) return undefined;
  const own = roomOf(folder, file);
  if (own.place < 0) return `${file} is in none of the rooms of ${folder}: see import-directions.js.`;
  if (!target.startsWith(folder)) return undefined;
  const other = roomOf(folder, target);
  return other.name === own.name || other.place < own.place
    ? undefined
    : `In ${folder}, "${own.name}" may not import from "${other.name}": see import-directions.js.`;
}

function libraryProblem(part, file, source) {
  if (PURE.includes(part)) return `${part} is pure, and imports no library or Node module.`;
  const owner = CONFINED[source];
  return part && owner && !file.startsWith(owner) ? `Only ${owner} imports ${source}.` : undefined;
}

function fromRoot(path) {
  return relative(import.meta.dirname, path).replaceAll(sep, '/');
}

/** `file` is a path from the project's root, and `source` what it imports. */
export function importProblem(file, source) {
  const part = Object.keys(MAY_IMPORT).find((folder) => file.startsWith(folder));
  if (!source.startsWith('.')) return libraryProblem(part, file, source);
  const target = fromRoot(resolve(import.meta.dirname, dirname(file), source));
  const matches = (allowed) =>
    allowed instanceof RegExp ? allowed.test(target) : target.startsWith(allowed);
  if (part && ![part, 'package.json', ...MAY_IMPORT[part]].some(matches))
    return `${part} may not import ${target}: see import-directions.js.`;
  return Object.keys(ROOMS)
    .map((folder) => roomProblem(folder, file, target))
    .find(Boolean);
}

export const importDirections = {
  create: (context) => ({
    'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration[source]'({ source }) {
      const message = importProblem(fromRoot(context.filename), String(source.value));
      if (message) context.report({ node: source, message });
    },
  }),
};
