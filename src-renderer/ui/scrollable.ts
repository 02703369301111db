/** Lets the keyboard reach a box that scrolls, whatever it holds. */
export function scrollable(element: HTMLElement): void {
  element.tabIndex = 0;
}
