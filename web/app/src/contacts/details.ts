// Everything in a contact, as lines that a person can read.

import type { Field } from "../history/Version";
import { formatDate } from "../i18n/format";
import { textsOf } from "../i18n/language";
import { addressLines, allTexts, entriesOf, firstText, fullName, titleOf, typesOf, type Data } from "./data";

const t = textsOf("contacts");

/** In the order in which they are shown. */
const KNOWN = [
  "email",
  "tel",
  "adr",
  "url",
  "impp",
  "org",
  "title",
  "role",
  "n",
  "nickname",
  "pronouns",
  "bday",
  "anniversary",
  "related",
  "lang",
  "tz",
  "categories",
  "note",
] as const;

/** Shown in another way, or of use to programs only. */
const HIDDEN =
  /^(fn|params|uid|rev|created|kind|version|prodid|clientpidmap|xml|x-ablabel|x-abadr|x-abuid|x-abshowas|x-imagehash|x-imagetype)$/;

export const TYPES = ["work", "home", "cell", "fax", "other"] as const;

export interface Detail {
  property: string;
  label: string;
  /** Such as "Work". */
  type: string;
  text: string;
}

function dayText(text: string): string {
  const [, year, month, day] = /^(\d{4}|-)-(\d\d)-(\d\d)(T|$)/.exec(text) ?? [];
  if (!year || !month || !day) return text;
  // A leap year stands in for an unknown one.
  const date = new Date(`${year === "-" ? "2000" : year}-${month}-${day}T00:00Z`);
  if (date.getUTCDate() !== Number(day)) return text;
  return formatDate(date, {
    day: "numeric",
    month: "long",
    year: year === "-" ? undefined : "numeric",
    timeZone: "UTC",
  });
}

function textOf(property: string, entry: Data): string {
  if (property === "adr") return addressLines(entry).join("\n");
  if (property === "n" || property === "x-n") return fullName({ n: entry });
  if (property === "org") return [...allTexts(entry), ...allTexts(entry.units)].join(", ");
  const text = firstText(entry);
  if (property === "bday" || property === "anniversary") return dayText(text);
  if (text) return /^data:[\w/+.-]+;base64,/.test(text) ? "" : text;
  const parts = Object.entries(entry).filter(([name]) => name !== "params" && name !== "group");
  return parts.flatMap(([, part]) => allTexts(part)).join(", ");
}

export function typeLabel(types: string[]): string {
  // These say nothing that the property does not.
  const telling = types.filter((type) => !["voice", "pref", "internet", "postal", "intl", "parcel"].includes(type));
  const known = (type: string): (typeof TYPES)[number] | undefined => TYPES.find((one) => one === type);
  return telling
    .map((type) => {
      const name = known(type);
      return name ? t(`types.${name}`) : type.replace(/^x-/, "");
    })
    .join(", ");
}

function typeOf(entry: Data, data: Data): string {
  // Apple keeps a label in a property of its own, and marks its standard ones.
  const own = entry.group ? entriesOf(data["x-ablabel"]).find(({ group }) => group === entry.group) : undefined;
  const label = firstText(own);
  const standard = /^_\$!<(.*)>!\$_$/.exec(label)?.[1];
  return standard ? typeLabel([standard.toLowerCase()]) : label || typeLabel(typesOf(entry));
}

export function detailsOf(value: unknown): Detail[] {
  const data = value as Data;
  const others = Object.keys(data).filter((name) => !HIDDEN.test(name) && !KNOWN.some((known) => known === name));
  const properties = [
    ...KNOWN.map((property) => ({ property, label: t(`fields.${property}`) })),
    ...others.map((property) => ({ property, label: property.replace(/^x-/, "").replaceAll("-", " ") })),
  ];
  return properties.flatMap(({ property, label }) => {
    const isList = property === "categories" || property === "nickname";
    const entries = isList ? [{ text: allTexts(data[property]).join(", ") }] : entriesOf(data[property]);
    return entries
      .map((entry) => ({ property, label, type: typeOf(entry, data), text: textOf(property, entry) }))
      .filter(({ text }) => text && !(property === "n" && text === titleOf(data)));
  });
}

/** A revision of a contact, as the history shows it. */
export function fieldsOfContact(snapshot: unknown): Field[] {
  const lines = new Map<string, string[]>();
  for (const { label, type, text } of detailsOf(snapshot)) {
    lines.set(label, [...(lines.get(label) ?? []), type ? `${text} (${type})` : text]);
  }
  return [
    { label: t("fields.fn"), value: titleOf(snapshot) },
    ...[...lines].map(([label, value]) => ({ label, value: label === t("fields.note") ? value.join("\n") : value })),
  ];
}
