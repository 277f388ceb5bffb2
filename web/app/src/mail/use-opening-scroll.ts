import { useLayoutEffect, useRef, type RefObject } from "react";

/** Leaves the header of the message before in view. */
const CONTEXT_PX = 64;

/**
 * Scrolls the pane to its message number `index`, and keeps it there while the messages grow. It stops for good once
 * the person scrolls, or after `isLoaded`.
 */
export function useOpeningScroll(pane: RefObject<HTMLElement>, index: number, isLoaded: boolean): void {
  const isDone = useRef(false);
  useLayoutEffect(() => {
    const element = pane.current;
    const messages = Array.from(element?.querySelectorAll("article") ?? []);
    const message = messages[index];
    if (!element || !message || isDone.current) return;

    let left = { top: 0, height: 0 };
    const place = (): void => {
      if (isDone.current) return;
      const distance = message.getBoundingClientRect().top - element.getBoundingClientRect().top;
      // Near the top it is in view anyway, and the subject stays so too.
      if (element.scrollTop + distance > element.clientHeight / 3) element.scrollBy(0, distance - CONTEXT_PX);
      left = { top: element.scrollTop, height: element.scrollHeight };
    };
    place();
    isDone.current = isLoaded;

    const observer = new ResizeObserver(place);
    for (const one of messages) observer.observe(one);
    // The browser scrolls too, but only when a message changes its height.
    const onScroll = (): void => {
      if (element.scrollTop !== left.top && element.scrollHeight === left.height) isDone.current = true;
    };
    element.addEventListener("scroll", onScroll);
    return () => {
      observer.disconnect();
      element.removeEventListener("scroll", onScroll);
    };
  }, [pane, index, isLoaded]);
}
