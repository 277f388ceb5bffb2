import { useLayoutEffect } from "react";

/** Where a key is text, or belongs to something else. */
const BUSY =
  "input:not([type=checkbox]), textarea, [contenteditable=true], select, dialog, .composer, .history, .menu:has(ul)";

let pauses = 0;

/** For the wait until an editor opens, in which the first letters of a text would archive or mark mail. */
export async function withoutKeys<Result>(work: Promise<Result>): Promise<Result> {
  pauses++;
  return work.finally(() => pauses--);
}

/** Shortcuts by `KeyboardEvent.key`, for as long as the component is shown. */
export function useKeys(keys: Partial<Record<string, () => void>>): void {
  useLayoutEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const action = keys[event.key];
      if (!action || pauses || event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
      if (event.target instanceof Element && event.target.closest(BUSY)) return;
      event.preventDefault();
      // Holding a key may move through a list, but must not delete it.
      if (!event.repeat || event.key === "j" || event.key === "k") action();
    }
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  });
}
