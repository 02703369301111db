import { bestFirst, type Finding } from '../../model/diagnosis/finding';

/** A live finding outlasts its evidence by this long, and takes a new severity once that has held for this long. */
const LINGER_MS = 15_000;
const SETTLE_MS = 3000;

export interface ShownFinding {
  finding: Finding;
  lastFoundMs: number;
  /** When the diagnosis last gave the severity that is shown. */
  lastAgreedMs: number;
}

/**
 * The findings to show for a live run, given those shown so far and the newest diagnosis, made at `nowMs`.
 * Figures near a threshold cross it back and forth as a run grows, and the reader should not see that.
 */
export function steadyFindings(
  shown: readonly ShownFinding[],
  found: readonly Finding[],
  nowMs: number,
): ShownFinding[] {
  const current = found.map((finding): ShownFinding => {
    const before = shown.find((one) => one.finding.id === finding.id);
    const holds =
      before && before.finding.severity !== finding.severity && nowMs - before.lastAgreedMs < SETTLE_MS;
    return holds
      ? {
          finding: { ...finding, severity: before.finding.severity },
          lastFoundMs: nowMs,
          lastAgreedMs: before.lastAgreedMs,
        }
      : { finding, lastFoundMs: nowMs, lastAgreedMs: nowMs };
  });
  // A new finding about the same stages has the better explanation by now, and must not stand beside the old one.
  const isReplaced = (old: Finding): boolean =>
    found.some(
      (finding) =>
        finding.id === old.id ||
        (!shown.some((one) => one.finding.id === finding.id) &&
          finding.stageIds.some((id) => old.stageIds.includes(id))),
    );
  const lingering = shown.filter(
    ({ finding, lastFoundMs }) => !isReplaced(finding) && nowMs - lastFoundMs < LINGER_MS,
  );
  return [...current, ...lingering].sort((a, b) => bestFirst(a.finding, b.finding));
}
