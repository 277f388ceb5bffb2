import { useLayoutEffect, useRef, type RefObject } from "react";
import { mapPositions } from "./caret";

/** In place of `value=`, with which React would throw the caret to the end when another tab's change comes in. */
export function useMergedValue<Input extends HTMLInputElement | HTMLTextAreaElement>(value: string): RefObject<Input> {
  const ref = useRef<Input>(null);
  useLayoutEffect(() => {
    const input = ref.current;
    if (!input || input.value === value) return;
    const { value: before, selectionStart, selectionEnd, scrollTop } = input;
    input.value = value;
    const map = mapPositions(before, input.value);
    input.setSelectionRange(map(selectionStart ?? 0), map(selectionEnd ?? 0));
    input.scrollTop = scrollTop;
  }, [value]);
  return ref;
}
