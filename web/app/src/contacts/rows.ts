import type { ListName } from "./card";
import { ADDRESS_PARTS, firstText, partFrom, partOf, wholeAddress, type Data } from "./data";

/** One entry of a list, while it is edited. */
export interface Row {
  key: number;
  stored: Data;
  /** What the person has typed, by part. */
  typed: Partial<Record<string, string>>;
  type?: string;
  isNew?: boolean;
}

export const partsOf = (name: ListName): readonly string[] => (name === "adr" ? ADDRESS_PARTS : ["text"]);

export function valueOf({ stored, typed }: Row, part: string): string {
  const whole = part === "street" ? wholeAddress(stored)?.replace(/\s*\n\s*/g, ", ") : undefined;
  return typed[part] ?? whole ?? (part === "text" ? firstText(stored) : partOf(stored, part));
}

/** The entry to store: the very same if the person has not touched it, and none if they have emptied it. */
export function entryOf(name: ListName, row: Row): Data[] {
  const { stored, typed, type } = row;
  const parts = Object.keys(typed);
  if (!parts.length && type === undefined) return Object.keys(stored).length ? [stored] : [];
  if (!partsOf(name).some((part) => valueOf(row, part).trim())) return [];
  const entry: Data = { ...stored };
  const params: Data = { ...(stored.params as Data | undefined) };
  if (parts.length) {
    // These would go on holding the old value.
    Object.assign(entry, { text: undefined, uri: undefined });
    Object.assign(params, { value: undefined, label: undefined });
    const changed = name === "adr" && wholeAddress(stored) ? ["street", ...parts] : parts;
    for (const part of changed) entry[part] = partFrom(valueOf(row, part), stored[part]);
  }
  if (type !== undefined) params.type = type.includes(",") ? type.split(",") : type || undefined;
  return [{ ...entry, params: Object.values(params).some((value) => value !== undefined) ? params : undefined }];
}

export function rowsOf(entries: Data[], startsWithOne: boolean): Row[] {
  return (entries.length || !startsWithOne ? entries : [{}]).map((stored, key) => ({ key, stored, typed: {} }));
}
