import { expect, test } from 'vitest';
import { createApi, type ApiParts } from '../../src-main/hub/api';
import { TOURS } from './tours';

test('the next lock will hold every route', () => {
  const lines = Object.values(TOURS).flatMap((tour) => tour.map(({ line }) => line.split('?')[0]));
  const routes = createApi({} as ApiParts)
    .routes.filter(({ path }) => !path.endsWith('*'))
    .map(({ method, path }) => `${method} ${path.replace('/api/v1', '')}`);
  expect(routes).toContain('GET /runs/:id/report');
  const isUsed = (route: string) =>
    lines.some((line) => new RegExp(`^${route.replace(/:\w+/g, '[^/]+')}$`).test(line));
  expect(routes.filter((route) => !isUsed(route))).toEqual([]);
});
