const SHOWN_MS = 2000;

/** A button's copying, and what the button says of it for a moment. */
export class Copying {
  outcome = $state<string>();

  async copy(text: string): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      this.outcome = 'Copied';
    } catch {
      // Browsers give no clipboard to a page that came over plain HTTP from another machine.
      this.outcome = 'Select to copy';
    }
    setTimeout(() => (this.outcome = undefined), SHOWN_MS);
  }
}
