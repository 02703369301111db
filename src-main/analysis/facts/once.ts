/**
 * Has `work` done once for each stage or burst, which is how live analysis passes over finished ones. The other
 * arguments are only its means: the result must not hold on to them, nor depend on what happens later in the run.
 */
export function onceFor<Subject extends object, Means extends unknown[], Result>(
  work: (subject: Subject, ...means: Means) => Result,
): (subject: Subject, ...means: Means) => Result {
  const results = new WeakMap<Subject, Result>();
  return (subject, ...means) => {
    if (!results.has(subject)) results.set(subject, work(subject, ...means));
    return results.get(subject) as Result;
  };
}
