import { useEffect, useState } from "react";

const PAUSE_MS = 300;

/** The text of a search field, and its setter. `onSearch` hears it once typing pauses, if it `isReady`. */
export function useTypedSearch(
  value: string,
  onSearch: (text: string) => void,
  isReady?: (text: string) => boolean,
): [string, (text: string) => void] {
  const [typed, setTyped] = useState<string>();

  // The text stays as typed until `value` changes for another reason, such as the browser's Back button.
  const [known, setKnown] = useState(value);
  if (known !== value) {
    setKnown(value);
    if (typed?.trim() !== value) setTyped(undefined);
  }
  useEffect(() => {
    if (typed === undefined || typed.trim() === value || isReady?.(typed) === false) return;
    const timer = setTimeout(() => onSearch(typed.trim()), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed, value, onSearch, isReady]);
  return [typed ?? value, setTyped];
}
