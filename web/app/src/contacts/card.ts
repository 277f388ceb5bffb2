// The part of a contact that its form edits. All else in its `data` stays as it is.

import { textsOf } from "../i18n/language";
import type { PickValue } from "../ui/use-merge";
import { allTexts, entriesOf, firstText, fullName, partFrom, partOf, type Data } from "./data";

const t = textsOf("contacts");

const TEXTS = [
  "fn",
  "given",
  "surname",
  "nickname",
  "org",
  "title",
  "bday",
  "anniversary",
  "categories",
  "note",
] as const;
const LISTS = ["email", "tel", "adr", "url"] as const;

export type TextName = (typeof TEXTS)[number];
export type ListName = (typeof LISTS)[number];
export type Card = Record<TextName, string> & Record<ListName, Data[]>;

function textIn(data: Data, name: TextName): string {
  if (name === "given" || name === "surname") return partOf(entriesOf(data.n)[0], name);
  return name === "nickname" || name === "categories" ? allTexts(data[name]).join(", ") : firstText(data[name]);
}

export function newCard(text: (name: TextName) => string, list: (name: ListName) => Data[]): Card {
  const texts = TEXTS.map((name) => [name, text(name)]);
  return Object.fromEntries([...texts, ...LISTS.map((name) => [name, list(name)])]) as Card;
}

export function cardOf(value: unknown): Card {
  const data = value as Data;
  return newCard(
    (name) => textIn(data, name),
    (name) => entriesOf(data[name]),
  );
}

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);
const holds = (entries: Data[], entry: Data): boolean => entries.some((one) => isSame(one, entry));

/** Applies what the person has changed, from `base` to `mine`, to the card that is stored now. */
export function mergeCards(base: Card, mine: Card, theirs: Card, pick: PickValue): Card {
  return newCard(
    (name) => pick(t(`fields.${name}`), base[name], mine[name], theirs[name]),
    (name) => {
      if (isSame(mine[name], base[name])) return theirs[name];
      const kept = mine[name].filter((entry) => holds(theirs[name], entry) || !holds(base[name], entry));
      return [...kept, ...theirs[name].filter((entry) => !holds(base[name], entry) && !holds(kept, entry))];
    },
  );
}

function withText(data: Data, name: TextName, text: string): Data {
  const unlessEmpty = (entries: Data[]): Data[] | undefined => (entries.length ? entries : undefined);
  if (name === "given" || name === "surname") {
    const [first, ...others] = entriesOf(data.n);
    const parts = { ...first, [name]: partFrom(text, first?.[name]) };
    if (others.length) return { ...data, n: [parts, ...others] };
    return { ...data, n: fullName({ n: parts }) ? parts : undefined };
  }
  const stored = entriesOf(data[name]);
  if (name === "nickname" || name === "categories") {
    const texts = text.split(",").flatMap((one) => one.trim() || []);
    const entries = texts.map((text) => stored.find((entry) => firstText(entry) === text) ?? { text });
    return { ...data, [name]: unlessEmpty(entries) };
  }
  if (name === "org" || name === "title") {
    const at = stored.findIndex(firstText);
    const changed = text ? [{ ...stored[at], text }] : [];
    return { ...data, [name]: unlessEmpty(at < 0 ? [...changed, ...stored] : stored.toSpliced(at, 1, ...changed)) };
  }
  return { ...data, [name]: text || undefined };
}

export function withCard(value: unknown, card: Card): Data {
  const old = cardOf(value);
  let data = value as Data;
  for (const name of TEXTS) if (card[name] !== old[name]) data = withText(data, name, card[name]);
  for (const name of LISTS) {
    if (!isSame(card[name], old[name])) data = { ...data, [name]: card[name].length ? card[name] : undefined };
  }
  // A name that was made of its parts goes on following them.
  const followsParts = card.fn === old.fn && old.fn === fullName(value as Data);
  return (followsParts || !card.fn) && fullName(data) ? { ...data, fn: fullName(data) } : data;
}
