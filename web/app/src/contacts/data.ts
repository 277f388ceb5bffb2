// A contact's `data` is any JSON that an app has saved, so nothing about its shape is taken for granted.

import { textsOf } from "../i18n/language";

const t = textsOf("contacts");

export type Data = Partial<Record<string, unknown>>;

export const ADDRESS_PARTS = ["street", "ext", "pobox", "code", "locality", "region", "country"] as const;
export const NAME_PARTS = ["prefix", "given", "additional", "surname", "surname2", "generation", "suffix"] as const;

/** A property's entries as objects, though an app may have stored one entry, or bare texts. */
export function entriesOf(value: unknown): Data[] {
  return [value ?? []].flat().flatMap((one: unknown) => {
    if (one === null) return [];
    return [typeof one === "object" ? one : { text: typeof one === "string" ? one : JSON.stringify(one) }];
  });
}

function rawText({ text, uri }: Data): string {
  return [text, uri].find((one) => typeof one === "string") ?? "";
}

/** The texts of all entries that have one. */
export function allTexts(value: unknown): string[] {
  const texts = entriesOf(value).map((entry) => rawText(entry).replace(/^tel:(?=[+\d])/, ""));
  return texts.map((text) => text.replace(/\r\n?/g, "\n").trim()).filter(Boolean);
}

export function firstText(value: unknown): string {
  return allTexts(value)[0] ?? "";
}

/** One part of a name or a postal address. It may be a list. */
export function partOf(entry: Data | undefined, part: string): string {
  return allTexts(entry?.[part]).join(", ");
}

/** The other way. A part that was a list stays one. */
export function partFrom(text: string, stored: unknown): string | string[] | undefined {
  const texts = (Array.isArray(stored) ? text.split(",") : [text]).flatMap((one) => one.trim() || []);
  return texts.length > 1 ? texts : texts[0];
}

/** Such as `work` and `cell`. */
export function typesOf({ params }: Data): string[] {
  return allTexts((params as Data | null | undefined)?.type).map((type) => type.toLowerCase());
}

export function fullName(data: Data): string {
  const [name] = entriesOf(data.n);
  // RFC 9554 has a card repeat its two newer parts in the older ones.
  const older = [...allTexts(name?.surname), ...allTexts(name?.suffix)];
  const isRepeated = (part: string, text: string): boolean =>
    (part === "surname2" || part === "generation") && older.some((one) => ` ${one} `.includes(` ${text} `));
  const texts = NAME_PARTS.flatMap((part) => allTexts(name?.[part]).filter((text) => !isRepeated(part, text)));
  return texts.join(" ") || firstText(name);
}

/** A postal address that has no parts is one text, or only the label for an envelope. */
export function wholeAddress(entry: Data): string | undefined {
  if (ADDRESS_PARTS.some((part) => partOf(entry, part))) return undefined;
  return firstText(entry) || partOf(entry.params as Data | undefined, "label");
}

export function addressLines(entry: Data): string[] {
  const part = (name: string): string => partOf(entry, name);
  const town = [part("code"), part("locality")].join(" ").trim();
  const lines = [part("street"), part("ext"), part("pobox"), town, part("region"), part("country")];
  return (wholeAddress(entry)?.split("\n") ?? lines).filter(Boolean);
}

/** Empty if the contact has nothing that could name it. */
export function nameIn(data: Data): string {
  const others = [data.org, data.nickname, data.email, data.tel].map(firstText);
  return [firstText(data.fn), fullName(data), ...others].find(Boolean) ?? "";
}

export function titleOf(data: unknown): string {
  return nameIn(data as Data) || t("noName");
}

/** What tells it from others of the same name. */
export function subtitleOf(data: unknown): string {
  const { email, tel, org, adr } = data as Data;
  const place = addressLines(entriesOf(adr)[0] ?? {}).join(", ");
  return [...[email, tel, org].map(firstText), place].find((text) => text && text !== titleOf(data)) ?? "";
}

/** One that is elsewhere is not loaded, as that would tell its host who looks at the contact. */
export function photoOf(data: unknown): string | undefined {
  return allTexts((data as Data).photo).find((text) => /^data:image\/(png|jpeg|gif|webp);/i.test(text));
}
