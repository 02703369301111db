import { within, type TimeRange } from './time-range';

/** The zoom and selection that a screen's tracks share. */
export class TimeView {
  selection = $state.raw<TimeRange>();
  /** While there is none, the view keeps to the end of the whole. */
  private fixed = $state.raw<TimeRange>();
  /** How much of the end it then shows, if not all. */
  private followedMs = $state<number>();

  constructor(
    readonly whole: () => TimeRange,
    followedMs?: number,
  ) {
    this.followedMs = followedMs;
  }

  get range(): TimeRange {
    if (this.fixed) return this.fixed;
    const { fromMs, toMs } = this.whole();
    return { fromMs: Math.max(fromMs, toMs - (this.followedMs ?? Infinity)), toMs };
  }

  get isFollowing(): boolean {
    return this.fixed === undefined;
  }

  get isWhole(): boolean {
    return this.fixed === undefined && this.followedMs === undefined;
  }

  show(range: TimeRange): void {
    [this.fixed, this.followedMs] = [within(this.whole(), range), undefined];
  }

  fit(): void {
    this.fixed = this.followedMs = undefined;
  }

  /** Following again keeps the zoom, at the end of the whole. */
  togglePause(): void {
    if (this.isFollowing) {
      this.fixed = this.range;
      return;
    }
    const { fromMs, toMs } = this.range;
    [this.fixed, this.followedMs] = [undefined, fromMs > this.whole().fromMs ? toMs - fromMs : undefined];
  }

  /** Asks the hub for what is shown, on a plot this wide. */
  query(width: number): string {
    const points = Math.min(4000, Math.max(100, Math.round(width / 100) * 50));
    return `points=${points}&fromMs=${this.range.fromMs}&toMs=${this.range.toMs}`;
  }
}
