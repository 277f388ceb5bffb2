// Finds the parts of a search text, to complete and to edit them. What they mean is for the gateway to say.

export interface Term {
  start: number;
  end: number;
  whole: string;
  isNegated: boolean;
  /** In lower case. Empty without one. */
  operator: string;
  value: string;
}

const QUOTES = '"“”„«»＂';
const QUOTE = new RegExp(`[${QUOTES}]`, "g");
const TERM = new RegExp(
  `(?=\\S)(-(?=\\S))?(?:(from|to|cc|subject|label):\\s*|([a-z]+):)?(?:[${QUOTES}]([^${QUOTES}]*)[${QUOTES}]?|(\\S*))`,
  "gi",
);

export function termsOf(text: string): Term[] {
  return Array.from(text.matchAll(TERM), ({ index, 0: whole, 1: minus, 2: spaced, 3: close, 4: phrase, 5: word }) => ({
    start: index,
    end: index + whole.length,
    whole,
    isNegated: Boolean(minus),
    operator: (spaced ?? close ?? "").toLowerCase(),
    value: phrase ?? word ?? "",
  }));
}

/** The term that the caret is in or just after, or else an empty one. */
export function termAt(text: string, caret: number): Term {
  const empty = { start: caret, end: caret, whole: "", isNegated: false, operator: "", value: "" };
  return termsOf(text).find(({ start, end }) => start <= caret && caret <= end) ?? empty;
}

/** A phrase cannot hold a quote, so only the longest part between quotes is kept. */
export function termOf(operator: string, value: string): string {
  const parts = value.split(QUOTE).map((part) => part.trim());
  const text = parts.reduce((longest, part) => (part.length > longest.length ? part : longest));
  return /\s|,$/.test(text) ? `${operator}:"${text}"` : `${operator}:${text}`;
}

/** Such a search goes beyond the open folder. */
export function namesFolders(text = ""): boolean {
  return termsOf(text).some(({ operator, value }) => operator === "in" && value);
}

/** The name, in lower case, of the folders in which all its matches must be. */
export function soleFolderOf(text = ""): string | undefined {
  if (/\bOR\b/.test(text)) return undefined;
  return termsOf(text)
    .find(({ operator, isNegated }) => operator === "in" && !isNegated)
    ?.value.toLowerCase();
}

/** False while an operator lacks its value. Searching for that would only empty the list. */
export function isFinished(text: string): boolean {
  const last = termsOf(text).at(-1);
  if (last?.operator === "after" || last?.operator === "before") return /^\d{4}\D\d+\D\d+$/.test(last.value);
  return !last?.operator || Boolean(last.value);
}
