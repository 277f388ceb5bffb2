import { useLayoutEffect, useRef, type RefObject } from "react";

/** Leaves the header of the message before in view. */
const CONTEXT_PX = 64;

/**
 * Scrolls the pane to its message number `index`, and again with each `step` of loading, since the messages grow. It
 * stops for good once the person scrolls, or after `isLoaded`.
 */
export function useOpeningScroll(pane: RefObject<HTMLElement>, index: number, step: number, isLoaded: boolean): void {
  const left = useRef<number | "done">(0);
  useLayoutEffect(() => {
    const element = pane.current;
    const message = element?.querySelectorAll("article")[index];
    if (!element || !message || left.current === "done") return;
    if (element.scrollTop !== left.current) {
      left.current = "done";
      return;
    }
    const distance = message.getBoundingClientRect().top - element.getBoundingClientRect().top;
    // Near the top it is in view anyway, and the subject stays so too.
    if (element.scrollTop + distance > element.clientHeight / 3) element.scrollBy(0, distance - CONTEXT_PX);
    left.current = isLoaded ? "done" : element.scrollTop;
  }, [pane, index, step, isLoaded]);
}
