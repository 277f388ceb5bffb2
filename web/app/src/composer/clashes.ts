// Finds where two versions of a draft clash, to show it. The merge itself is the gateway's.

import { diffWordsWithSpace } from "diff";
import type { Participant } from "postern-client";
import { textsOf } from "../i18n/language";

const t = textsOf("composer");

export interface Clash {
  /** The unchanged text around it. */
  before?: string;
  after?: string;
  mine: string;
  theirs: string;
}

/** Puts `text` in place of the base's characters from `start` to `end`. */
interface Edit {
  side: "mine" | "theirs";
  start: number;
  end: number;
  text: string;
}

const CONTEXT = 40;

function editsOf(base: string, changed: string, side: Edit["side"]): Edit[] {
  // Two long texts with little in common would freeze the page.
  const parts = diffWordsWithSpace(base, changed, { timeout: 500 });
  if (!parts) return [{ side, start: 0, end: base.length, text: changed }];
  let end = 0;
  return parts.flatMap(({ value, added, removed }) => {
    const start = end;
    if (!added) end += value.length;
    return added || removed ? { side, start, end, text: added ? value : "" } : [];
  });
}

export function clashesInText(base: string, mine: string, theirs: string): Clash[] {
  const edits = [...editsOf(base, mine, "mine"), ...editsOf(base, theirs, "theirs")].sort((a, b) => a.start - b.start);
  const passages: { start: number; end: number; edits: Edit[] }[] = [];
  for (const edit of edits) {
    const last = passages.at(-1);
    if (last && edit.start <= last.end) {
      last.end = Math.max(last.end, edit.end);
      last.edits.push(edit);
    } else passages.push({ start: edit.start, end: edit.end, edits: [edit] });
  }

  return passages.flatMap(({ start, end, edits }, n) => {
    function version(side: Edit["side"]): string {
      let [text, at] = ["", start];
      for (const edit of edits.filter((one) => one.side === side)) {
        text += base.slice(at, edit.start) + edit.text;
        at = edit.end;
      }
      return text + base.slice(at, end);
    }
    const before = base.slice(Math.max(passages[n - 1]?.end ?? 0, start - CONTEXT), start);
    const after = base.slice(end, Math.min(passages[n + 1]?.start ?? base.length, end + CONTEXT));
    return clashOfValues(base.slice(start, end), version("mine"), version("theirs")).map((clash) => ({
      ...clash,
      before: before.replace(before.length === CONTEXT ? /^(.*\n|\S*)/s : /^.*\n/s, ""),
      after: after.replace(after.length === CONTEXT ? /(\n.*|\S*)$/s : /\n.*/s, ""),
    }));
  });
}

/** For what is merged as one value. */
export function clashOfValues(base: string, mine: string, theirs: string): Clash[] {
  return new Set([base, mine, theirs]).size === 3 ? [{ mine, theirs }] : [];
}

/** The people whom the two sides put in different headers. */
export function clashesInPeople(base: Participant[], mine: Participant[], theirs: Participant[]): Clash[] {
  const addresses = new Set([...mine, ...theirs].map(({ address }) => address.toLowerCase()));
  return [...addresses].flatMap((address) => {
    const place = (people: Participant[]): string =>
      (["TO", "CC", "BCC"] as const)
        .filter((type) => people.some((one) => one.type === type && one.address.toLowerCase() === address))
        .map((type) => t(`fields.${type}`))
        .join(", ") || t("conflict.removed");
    return clashOfValues(place(base), place(mine), place(theirs)).map((one) => ({ ...one, before: `${address}: ` }));
  });
}
