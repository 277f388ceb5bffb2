// Between a search text and the fields of the form.

import { termOf, termsOf, type Term } from "./terms";

const VALUES = ["from", "to", "subject", "after", "before", "in", "label"] as const;
export const MARKS = { attachment: "has:attachment", unread: "is:unread", flagged: "is:flagged" } as const;

export type ValueName = (typeof VALUES)[number];

export interface Fields {
  /** All that has no field of its own, as it was typed. */
  words: string;
  without: string;
  values: Partial<Record<ValueName, string>>;
  /** Such as `is:unread`. */
  marks: string[];
}

function fitsField({ operator, value }: Term): boolean {
  return operator === "after" || operator === "before" ? /^\d{4}-\d\d-\d\d$/.test(value) : Boolean(value);
}

export function fieldsOf(text: string): Fields {
  const terms = termsOf(text);
  const words: string[] = [];
  const without: string[] = [];
  const marks: string[] = [];
  const values: Fields["values"] = {};
  terms.forEach((term, n) => {
    const name = VALUES.find((one) => one === term.operator);
    if (terms[n - 1]?.whole === "OR" || terms[n + 1]?.whole === "OR") words.push(term.whole);
    else if (term.isNegated) without.push(term.whole.slice(1));
    else if (Object.values<string>(MARKS).includes(term.whole)) marks.push(term.whole);
    else if (name && !values[name] && fitsField(term)) values[name] = term.value;
    else words.push(term.whole);
  });
  return { words: words.join(" "), without: without.join(" "), values, marks };
}

export function textOf({ words, without, values, marks }: Fields): string {
  const named = VALUES.flatMap((name) => (values[name]?.trim() ? termOf(name, values[name]) : []));
  const negated = termsOf(without).map(({ whole, isNegated }) => (isNegated ? whole : `-${whole}`));
  // The words come last, since a quote that is left open takes in all that follows.
  return [...named, ...marks, ...negated, words.trim()].filter(Boolean).join(" ");
}
