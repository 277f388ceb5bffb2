/**
 * Makes a double click or a held Enter act once, all over the page. The first press often puts another button in the
 * same place, such as the next conversation's Delete, so no button can guard itself.
 */
export function ignoreRepeatedPresses(): void {
  const isWithin = ({ target }: Event, controls: string): boolean =>
    target instanceof Element && target.closest(controls) !== null;
  function ignore(event: Event): void {
    event.preventDefault();
    event.stopPropagation();
  }
  function onClick(event: MouseEvent): void {
    if (event.detail > 1 && isWithin(event, "button, a")) ignore(event);
  }
  function onKey(event: KeyboardEvent): void {
    if (event.repeat && event.key === "Enter" && isWithin(event, "button, a, input")) ignore(event);
  }
  // Else the second press takes the focus from where the first has put it.
  addEventListener("mousedown", onClick, { capture: true });
  addEventListener("click", onClick, { capture: true });
  addEventListener("keydown", onKey, { capture: true });
}
