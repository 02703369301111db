import { messageOf } from '../../src-main/model/base/errors';

/** Something that the user asks of the hub, with what a form shows of it meanwhile. */
export class Action {
  busy = $state(false);
  error = $state<string>();
  /** Rises whenever one has ended, so that a view can ask again. */
  ended = $state(0);

  /** Resolves to whether it succeeded. */
  async run(work: () => Promise<unknown>): Promise<boolean> {
    [this.busy, this.error] = [true, undefined];
    try {
      await work();
      return true;
    } catch (failure) {
      this.error = messageOf(failure);
      return false;
    } finally {
      this.busy = false;
      this.ended++;
    }
  }
}
