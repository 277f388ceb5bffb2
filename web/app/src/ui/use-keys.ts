import { useLayoutEffect } from "react";

/** Where a key is text, or belongs to something else. */
const BUSY =
  "input:not([type=checkbox]), textarea, [contenteditable=true], select, dialog, .composer, .history, .menu:has(ul)";

/** Shortcuts by `KeyboardEvent.key`, for as long as the component is shown. */
export function useKeys(keys: Partial<Record<string, () => void>>): void {
  useLayoutEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const action = keys[event.key];
      if (!action || event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
      if (event.target instanceof Element && event.target.closest(BUSY)) return;
      event.preventDefault();
      // Holding a key may move through a list, but must not delete it.
      if (!event.repeat || event.key === "j" || event.key === "k") action();
    }
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  });
}
