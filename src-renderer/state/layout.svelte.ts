import { desktop } from './desktop';

const STORAGE_KEY = 'stokehold.layout.1';

const DEFAULTS = {
  findingsWidth: 380,
  heatMetric: 'cpu',
  stageTab: 'Quantiles',
  notifiesCritical: true,
  notifiesEnded: true,
  /** By table, the column that sorts it, behind a minus if from the highest. */
  sorts: {} as Record<string, string | undefined>,
};

function read(): typeof DEFAULTS {
  try {
    const saved = JSON.parse(
      (desktop ? desktop.readLayout() : localStorage.getItem(STORAGE_KEY)) ?? '',
    ) as object;
    const types = new Map(Object.entries(DEFAULTS).map(([name, value]) => [name, typeof value]));
    const fitting = Object.entries(saved).filter(
      ([name, value]) => value !== null && types.get(name) === typeof value,
    );
    return { ...DEFAULTS, ...Object.fromEntries(fitting) };
  } catch {
    return DEFAULTS;
  }
}

/** What this viewer has arranged, which outlasts the window. */
export const layout = $state(read());

/** For an effect, which then runs with every change. */
export function saveLayout(): void {
  const json = JSON.stringify(layout);
  try {
    if (desktop) desktop.saveLayout(json);
    else localStorage.setItem(STORAGE_KEY, json);
  } catch {
    // A browser may keep no site data. The layout then lasts as long as the page.
  }
}
