import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
const PAGES = ['README.md', ...filesIn('docs').filter((path) => path.endsWith('.md'))];
const found = (path: string, pattern: RegExp) =>
  Array.from(readFileSync(path, 'utf8').matchAll(pattern), ([, match]) => match);
const anchorsOf = (page: string) =>
  found(page, /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.for(PAGES)('every link of %s leads somewhere', (page) => {
  const broken = found(page, /\]\((?!https?:)([^)]+)\)/g).filter((link) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test('the README lists every page', () => {
  expect(['README.md', ...found('README.md', /\]\((docs[^)#]+)/g)]).toEqual(expect.arrayContaining(PAGES));
});

test('the source files that the manual names exist, and so do the pages that the source names', () => {
  const sources = ['agents', 'src-main', 'src-renderer', 'e2e', 'resources'].flatMap(filesIn);
  const all = [...sources, ...readdirSync('.')];
  const named = PAGES.flatMap((page) => found(page, /[` ]([\w/.-]+\.(?:ts|svelte))[` ]/g));
  expect(named).toContain('rule-list.ts');
  expect(named.filter((name) => !all.some((path) => `/${path}`.endsWith(`/${name}`)))).toEqual([]);
  const cited = sources
    .filter((path) => /\.(ts|svelte|yaml|service)$/.test(path))
    .flatMap((path) => found(path, /(docs\/[\w/-]+\.md)/g));
  expect(cited).toContain('docs/reference/formats.md');
  expect(cited.filter((page) => !PAGES.includes(page))).toEqual([]);
});
