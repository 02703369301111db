import { identified, type RunFile } from '../../hub/imports/run-file';
import { log } from '../../hub/process/launch';
import { InputError } from '../../model/base/errors';
import { formatList } from '../../model/base/units';
import { attemptName } from '../../model/run/run';

export interface ChoiceFlags {
  app?: string;
  attempt?: string;
  all?: boolean;
}

/** The runs meant by `--app` and `--attempt`, the latest to start first. Of one application, its latest attempt. */
export async function chooseFiles(
  files: RunFile[],
  { app: appId, attempt, all }: ChoiceFlags,
  signal: AbortSignal,
): Promise<RunFile[]> {
  if (files.length === 1 && appId === undefined && attempt === undefined) return files;
  const known = await identified(files, signal);
  const namesOf = (some: typeof known): string[] =>
    some.map(({ file, app }) => (app ? attemptName(app) : file.name));
  const chosen = known.filter(
    ({ app }) =>
      (appId === undefined || app?.id === appId) && (attempt === undefined || app?.attemptId === attempt),
  );
  const [latest, ...earlier] = chosen;
  if (!latest) {
    const wanted = [appId && `application ${appId}`, attempt && `attempt ${attempt}`]
      .filter(Boolean)
      .join(', ');
    throw new InputError(`There is no log of ${wanted} here, only of ${formatList(namesOf(known), 8)}.`);
  }
  const isOneApp = latest.app !== undefined && earlier.every(({ app }) => app?.id === latest.app?.id);
  if (all || !isOneApp) return chosen.map(({ file }) => file);
  const others = earlier.filter(({ app }) => app?.attemptId !== latest.app?.attemptId);
  if (others.length > 0)
    log(
      `This is the latest attempt, ${namesOf([latest]).join()}. For ${formatList(namesOf(others))}, add --attempt or --all.`,
    );
  return [latest.file];
}
