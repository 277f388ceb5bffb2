import { useRef } from "react";

/** Picks a field's value, from what the form began with, what it holds now, and what is stored now. */
export type PickValue = (label: string, base: string, mine: string, theirs: string) => string;

/**
 * For a form whose object may have changed elsewhere while it was open. The returned function runs `merge`, and throws
 * if both sides changed one field. Once the person has seen the other value, saving again replaces it.
 */
export function useMerge(): <Merged>(merge: (pick: PickValue) => Merged) => Merged {
  const shown = useRef("");
  return (merge) => {
    const clashes: string[] = [];
    const merged = merge((label, base, mine, theirs) => {
      if (mine === base) return theirs;
      if (theirs !== base && theirs !== mine) {
        clashes.push(`${label} was ${theirs ? `changed to “${theirs}”` : "removed"} elsewhere.`);
      }
      return mine;
    });
    const warning = clashes.join(" ");
    if (warning && warning !== shown.current) {
      shown.current = warning;
      throw new Error(`${warning} Save again to keep yours.`);
    }
    return merged;
  };
}
