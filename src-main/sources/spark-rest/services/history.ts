import { formatList } from '../../../model/base/units';
import type { SparkApi } from '../api';
import { applicationPath, attemptsResponse, type Attempt } from '../attempts';
import { SparkError } from '../http/spark-error';
import type { RunName } from './types';

/** Without an attempt id, the latest attempt. */
export async function findAttempt(api: SparkApi, { appId, attemptId }: RunName): Promise<Attempt> {
  const attempts = (await api.get(applicationPath(appId), attemptsResponse)) ?? [];
  const attempt = attempts.find(({ app }) => attemptId === undefined || app.attemptId === attemptId);
  if (attempt) return attempt;
  const known = attempts.flatMap(({ app }) => app.attemptId ?? []);
  throw new SparkError(
    'unexpected',
    attempts.length === 0
      ? `The History Server at ${api.root} has no application ${appId}. Its log may have been cleaned away, or not be scanned yet.`
      : `Application ${appId} at ${api.root} has no attempt ${attemptId ?? ''}. ${known.length > 0 ? `It has ${formatList(known)}` : 'Leave the attempt out'}.`,
  );
}
