import js from '@eslint/js';
import svelte from 'eslint-plugin-svelte';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { dirname, relative, resolve, sep } from 'node:path';

const TESTS = ['**/*.test.ts', '**/*.spec.ts', '**/*.slow.ts', '**/*.fixture.ts'];

/** What each part may import from the project, besides itself. */
const MAY_IMPORT = {
  'src-main/model/': [],
  'agents/': ['src-main/model/'],
  'src-main/sources/': ['src-main/model/', 'agents/protocol', 'agents/packed-samples'],
  'src-main/store/': ['src-main/model/'],
  'src-main/analysis/': ['src-main/model/'],
  'src-main/report/': ['src-main/model/'],
  'src-main/tuning/': ['src-main/model/', 'src-main/sources/', 'src-main/store/', 'src-main/analysis/'],
  'src-main/fleet/': ['src-main/model/', 'src-main/sources/', 'agents/protocol'],
  'src-main/hub/': [
    'src-main/model/',
    'src-main/sources/',
    'src-main/store/',
    'src-main/analysis/',
    'src-main/report/',
    'src-main/tuning/',
    'agents/',
  ],
  'src-main/cli/': [
    'src-main/model/',
    'src-main/sources/',
    'src-main/store/',
    'src-main/analysis/',
    'src-main/report/',
    'src-main/tuning/',
    'src-main/fleet/',
    'src-main/hub/',
  ],
  'src-main/desktop/': ['src-main/model/', 'src-main/sources/', 'src-main/hub/'],
  'src-renderer/': ['src-main/model/', 'src-main/hub/api-types', 'resources/', 'docs/thresholds.md'],
};
const PURE = ['src-main/model/', 'src-main/analysis/'];
/** Libraries that only one place may know of. */
const CONFINED = { electron: 'src-main/desktop/', libsql: 'src-main/store/database.ts' };

function importProblem(file, source) {
  const part = Object.keys(MAY_IMPORT).find((folder) => file.startsWith(folder));
  if (!part) return undefined;
  if (!source.startsWith('.')) {
    if (PURE.includes(part)) return `${part} is pure, and imports no library or Node module.`;
    return CONFINED[source] && !file.startsWith(CONFINED[source])
      ? `Only ${CONFINED[source]} imports ${source}.`
      : undefined;
  }
  const target = fromRoot(resolve(import.meta.dirname, dirname(file), source));
  const allowed = [part, 'package.json', ...MAY_IMPORT[part]].some((prefix) => target.startsWith(prefix));
  return allowed ? undefined : `${part} may not import ${target}: see docs/architecture.md.`;
}

function fromRoot(path) {
  return relative(import.meta.dirname, path).replaceAll(sep, '/');
}

const importDirections = {
  create: (context) => ({
    'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration[source]'({ source }) {
      const message = importProblem(fromRoot(context.filename), String(source.value));
      if (message) context.report({ node: source, message });
    },
  }),
};

export default defineConfig(
  { ignores: ['out/', 'dist/', 'test-results/'] },
  js.configs.recommended,
  ts.configs.recommended,
  svelte.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['**/*.ts', '**/*.svelte'],
    ignores: TESTS,
    extends: [ts.configs.strictTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true, extraFileExtensions: ['.svelte'] } },
    plugins: { stokehold: { rules: { 'import-directions': importDirections } } },
    rules: {
      'stokehold/import-directions': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: ['**/*.svelte', '**/*.svelte.ts'],
    languageOptions: {
      parser: svelte.configs.base.findLast((config) => config.languageOptions)?.languageOptions.parser,
      parserOptions: { parser: ts.parser },
    },
  },
  {
    files: PURE.map((folder) => `${folder}**/*.ts`),
    ignores: TESTS,
    rules: {
      'no-restricted-globals': [
        'error',
        'Date',
        'performance',
        'process',
        'fetch',
        'setTimeout',
        'setInterval',
      ],
    },
  },
);
