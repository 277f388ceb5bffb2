import { useEffect } from "react";

const RETRY_MS = 10_000;

/** Calls `retry` now and then while something is down and the tab is seen. */
export function useRetry(isDown: boolean, retry: () => void): void {
  useEffect(() => {
    if (!isDown) return;
    const timer = setInterval(() => (document.hidden ? undefined : retry()), RETRY_MS);
    return () => clearInterval(timer);
  }, [isDown, retry]);
}
