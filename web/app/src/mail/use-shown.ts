import { useEffect, useRef, useSyncExternalStore, type RefObject } from "react";

/** Scrolling past something does not show it. */
const GLANCE_MS = 400;
/** Nor does a sliver at the bottom of the window. */
const MARGIN = "0px 0px -48px 0px";

function watchTab(onChange: () => void): () => void {
  document.addEventListener("visibilitychange", onChange);
  return () => document.removeEventListener("visibilitychange", onChange);
}

/** Calls `onShown`, while there is one, when the element has been on the screen of a visible tab. */
export function useShown(element: RefObject<Element>, onShown?: () => void): void {
  const isHidden = useSyncExternalStore(watchTab, () => document.hidden);
  const latest = useRef(onShown);
  useEffect(() => {
    latest.current = onShown;
  });

  const isWanted = Boolean(onShown) && !isHidden;
  useEffect(() => {
    if (!isWanted || !element.current) return;
    let timer: number | undefined;
    const observer = new IntersectionObserver(
      (entries) => {
        clearTimeout(timer);
        if (entries.at(-1)?.isIntersecting) timer = window.setTimeout(() => latest.current?.(), GLANCE_MS);
      },
      { rootMargin: MARGIN },
    );
    observer.observe(element.current);
    return () => {
      observer.disconnect();
      clearTimeout(timer);
    };
  }, [element, isWanted]);
}
