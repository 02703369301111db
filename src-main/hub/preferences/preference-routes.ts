import { Hono } from 'hono';
import { checked, jsonBody, type Env } from '../server/requests';
import { preferencesSchema, type SavedPreferences } from './preferences';

export interface PreferenceRouteParts {
  preferences: SavedPreferences;
  onPreferences: () => Promise<void>;
}

export function preferenceRoutes({ preferences, onPreferences }: PreferenceRouteParts): Hono<Env> {
  const routes = new Hono<Env>();
  routes
    .get('/preferences', (context) => context.json(preferences.view()))
    .put('/preferences', async (context) => {
      preferences.save(checked(preferencesSchema, await jsonBody(context)));
      await onPreferences();
      return context.json(preferences.view());
    });
  return routes;
}
