import { useRef } from "react";
import { textsOf } from "../i18n/language";

const t = textsOf("ui");

/**
 * Picks a field's value, from what the form began with, what it holds now, and what is stored now. `text` is the last
 * as a person reads it.
 */
export type PickValue = (label: string, base: string, mine: string, theirs: string, text?: string) => string;

/**
 * For a form whose object may have changed elsewhere while it was open. The returned function runs `merge`, and throws
 * if both sides changed one field. Once the person has seen the other value, saving again replaces it.
 */
export function useMerge(): <Merged>(merge: (pick: PickValue) => Merged) => Merged {
  const shown = useRef("");
  return (merge) => {
    const clashes: string[] = [];
    const merged = merge((label, base, mine, theirs, text = theirs) => {
      if (mine === base) return theirs;
      if (theirs !== base && theirs !== mine) {
        clashes.push(theirs ? t("merge.changed", { label, value: text }) : t("merge.removed", { label }));
      }
      return mine;
    });
    const warning = clashes.join(" ");
    if (warning && warning !== shown.current) {
      shown.current = warning;
      throw new Error(`${warning} ${t("merge.saveAgain")}`);
    }
    return merged;
  };
}
