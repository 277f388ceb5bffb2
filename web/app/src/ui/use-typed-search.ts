import { useEffect, useState } from "react";

const PAUSE_MS = 300;

/**
 * The text of a search field, and its setter. `onSearch` hears it once typing pauses, if it `isReady`. `scope` names
 * what is searched.
 */
export function useTypedSearch(
  value: string,
  onSearch: (text: string) => void,
  isReady?: (text: string) => boolean,
  scope?: string,
): [string, (text: string) => void] {
  const [typed, setTyped] = useState<string>();

  // The text stays as typed until `value` or `scope` changes for another reason, such as the browser's Back button.
  const [known, setKnown] = useState({ value, scope });
  if (known.value !== value || known.scope !== scope) {
    setKnown({ value, scope });
    if (typed?.trim() !== value) setTyped(undefined);
  }
  useEffect(() => {
    if (typed === undefined || typed.trim() === value || isReady?.(typed) === false) return;
    const timer = setTimeout(() => onSearch(typed.trim()), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed, value, onSearch, isReady]);
  return [typed ?? value, setTyped];
}
