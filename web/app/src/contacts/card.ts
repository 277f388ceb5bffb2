// A contact's `data` is any JSON that an app has saved, so nothing about its shape is taken for granted.

import type { PickValue } from "../ui/use-merge";

export interface Card {
  name: string;
  emails: string[];
  phones: string[];
  note: string;
}

type Data = Partial<Record<string, unknown>>;

function textOf(value: unknown): string {
  const { text, uri } = (value ?? {}) as Data;
  const found = [value, text, uri].find((one) => typeof one === "string");
  return found?.trim().replace(/^tel:(?=[+\d])/, "") ?? "";
}

const isSame = (a: string[], b: string[]): boolean => a.join("\n") === b.join("\n");
const entriesOf = (value: unknown): unknown[] => [value ?? []].flat();

/** Spelled as a form's fields give it back, so that an untouched field counts as unchanged. */
export function cardOf(data: unknown): Card {
  const { fn, email, tel, note } = data as Data;
  const texts = (value: unknown): string[] => entriesOf(value).map(textOf).filter(Boolean);
  return { name: textOf(fn), emails: texts(email), phones: texts(tel), note: textOf(note).replace(/\r\n?/g, "\n") };
}

export function titleOf({ name, emails }: Card): string {
  return name || emails[0] || "No name";
}

/** Applies what the person has changed, from `base` to `mine`, to the card that is stored now. */
export function mergeCards(base: Card, mine: Card, theirs: Card, pick: PickValue): Card {
  function list(name: "emails" | "phones"): string[] {
    if (isSame(mine[name], base[name])) return theirs[name];
    const kept = mine[name].filter((text) => theirs[name].includes(text) || !base[name].includes(text));
    return [...kept, ...theirs[name].filter((text) => !base[name].includes(text) && !kept.includes(text))];
  }
  return {
    name: pick("The name", base.name, mine.name, theirs.name),
    emails: list("emails"),
    phones: list("phones"),
    note: pick("The note", base.note, mine.note, theirs.note),
  };
}

/** Keeps all that the form does not show, such as a birthday, or that an address is the one at work. */
export function withCard(data: unknown, { name, emails, phones, note }: Card): Data {
  const before = data as Data;
  const old = cardOf(data);
  const entries = (texts: string[], stored: unknown): unknown[] | undefined =>
    texts.length ? texts.map((text) => entriesOf(stored).find((one) => textOf(one) === text) ?? { text }) : undefined;
  return {
    ...before,
    ...(name !== old.name && { fn: name }),
    ...(!isSame(emails, old.emails) && { email: entries(emails, before.email) }),
    ...(!isSame(phones, old.phones) && { tel: entries(phones, before.tel) }),
    ...(note !== old.note && { note: note || undefined }),
  };
}
