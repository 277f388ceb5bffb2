import { useLayoutEffect, useRef, type RefObject } from "react";
import { moveCaret } from "./lines";

/** In place of `value=`, with which React would throw the caret to the end when another tab's change comes in. */
export function useMergedValue<Input extends HTMLInputElement | HTMLTextAreaElement>(
  value: string,
): RefObject<Input> {
  const ref = useRef<Input>(null);
  useLayoutEffect(() => {
    const input = ref.current;
    if (!input || input.value === value) return;
    const { value: before, selectionStart, selectionEnd, scrollTop } = input;
    input.value = value;
    input.setSelectionRange(
      moveCaret(before, value, selectionStart ?? 0),
      moveCaret(before, value, selectionEnd ?? 0),
    );
    input.scrollTop = scrollTop;
  }, [value]);
  return ref;
}
