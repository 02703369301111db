import type { Finding, Verdict } from '../../model/diagnosis/finding';
import type { Report } from '../../model/diagnosis/report';
import type { RunHeader } from '../../model/run/run';

export const MOST_TITLE_LENGTH = 200;

export interface RunSummary extends RunHeader {
  id: number;
  /** The user's name for it. */
  title?: string;
  /** It is listed first, and cannot be deleted. */
  pinned: boolean;
  verdict?: Verdict;
  /** Of a run that has not ended. */
  liveFindings?: Finding[];
}

export interface RunView {
  id: number;
  title?: string;
  header: RunHeader;
  /** Its budget lists only the longest stages. */
  report: Report;
  /** Machines by name. `hasAgent` says whether samples from the time of the run were joined to it. */
  hosts: { host: string; sparkHosts: string[]; executors: number; hasAgent: boolean; mapped: boolean }[];
}
