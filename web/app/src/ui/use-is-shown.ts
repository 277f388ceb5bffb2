import { useEffect, useRef } from "react";

/** For slow work to ask whether its view is still there, so that it does not pull the person back to it. */
export function useIsShown(): () => boolean {
  const isShown = useRef(false);
  useEffect(() => {
    isShown.current = true;
    return () => void (isShown.current = false);
  }, []);
  return () => isShown.current;
}
