import { useEffect, useRef } from "react";

/** For what no feed announces: calls `refresh` at intervals while the tab is in view, and on coming back to it. */
export function useRefresh(refresh: () => void, intervalMs: number): void {
  const latest = useRef(refresh);
  useEffect(() => {
    latest.current = refresh;
  });
  useEffect(() => {
    const run = (): void => (document.hidden ? undefined : latest.current());
    const timer = setInterval(run, intervalMs);
    document.addEventListener("visibilitychange", run);
    return () => {
      clearInterval(timer);
      document.removeEventListener("visibilitychange", run);
    };
  }, [intervalMs]);
}
