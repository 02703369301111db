/** The first complaint of a schema check, as "samples.0.seq: expected number". */
export function firstIssue(error: {
  issues: readonly { path: readonly PropertyKey[]; message: string }[];
}): string {
  const [issue] = error.issues;
  const path = issue?.path.map(String).join('.');
  return `${path ? `${path}: ` : ''}${issue?.message.replace(/^Invalid input: /, '') ?? 'invalid'}`;
}
