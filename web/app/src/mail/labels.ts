// A label is a keyword on messages. Its name and colour are in the person's settings, unless another program made it.

import { useMemo } from "react";
import { Store, useStore } from "../api/store";
import { textsOf } from "../i18n/language";
import { appSettings, changeAppSettings, useAppSettings, type AppSettings } from "../preferences/app-settings";
import { PALETTE } from "../shell/colors";
import { isSameKeyword, isTechnical, keywordFor } from "./keywords";

const t = textsOf("mail");

export interface Label {
  keyword: string;
  name: string;
  color: string;
}

const GREY = "#868e96";
/** What Thunderbird, and the programs that follow it, mean by `$label1` to `$label5`. */
const STOCK = [
  ["important", "#e03131"],
  ["work", "#d9730d"],
  ["personal", "#2f9e44"],
  ["toDo", "#0082c9"],
  ["later", "#ae3ec9"],
] as const;

/** The keywords of the mail that has been listed, by their lower case. The gateway has no list of them. */
const met = new Store<ReadonlyMap<string, string>>(new Map());

export function noteKeywords(keywords: string[]): void {
  const fresh = keywords.filter((keyword) => !isTechnical(keyword) && !met.get().has(keyword.toLowerCase()));
  if (fresh.length) met.set(new Map([...met.get(), ...fresh.map((one) => [one.toLowerCase(), one] as const)]));
}

function labelOf(keyword: string, named: AppSettings["labels"]): Label | undefined {
  const own = Object.entries(named).find(([other]) => isSameKeyword(other, keyword));
  if (own) return { keyword: own[0], name: own[1].name, color: own[1].color ?? GREY };
  if (isTechnical(keyword)) return undefined;
  const stock = STOCK.find((_, index) => isSameKeyword(keyword, `$label${index + 1}`));
  return stock
    ? { keyword, name: t(`labels.stock.${stock[0]}`), color: stock[1] }
    : { keyword, name: keyword, color: GREY };
}

/** By name, and each once. */
export function labelsOf(keywords: string[], named: AppSettings["labels"]): Label[] {
  const distinct = new Map(keywords.map((keyword) => [keyword.toLowerCase(), keyword]));
  return [...distinct.values()]
    .flatMap((keyword) => labelOf(keyword, named) ?? [])
    .sort((a, b) => a.name.localeCompare(b.name));
}

/** The person's own, and those of other programs that have been met. */
export function useLabels(): Label[] {
  const { labels } = useAppSettings();
  const keywords = useStore(met);
  return useMemo(() => labelsOf([...keywords.values(), ...Object.keys(labels)], labels), [keywords, labels]);
}

function allLabels(): Label[] {
  const { labels } = appSettings();
  return labelsOf([...met.get().values(), ...Object.keys(labels)], labels);
}

export function findLabel(name: string): Label | undefined {
  return allLabels().find((label) => label.name.toLowerCase() === name.toLowerCase());
}

/** It is not yet saved. */
export function newLabel(name: string): Label {
  const all = allLabels();
  const color =
    PALETTE.find((one) => !all.some((label) => label.color === one)) ?? PALETTE[all.length % PALETTE.length];
  const taken = all.map(({ keyword }) => keyword);
  return { keyword: keywordFor(name, taken), name, color: color ?? GREY };
}

export async function saveLabel({ keyword, name, color }: Label): Promise<void> {
  const namesake = findLabel(name);
  if (namesake && !isSameKeyword(namesake.keyword, keyword)) throw new Error(t("labels.exists", { label: name }));
  await changeAppSettings({ labels: { ...appSettings().labels, [keyword]: { name, color } } });
}

/** Only its name and colour. */
export function forgetLabel({ keyword }: Label): Promise<void> {
  met.set(new Map([...met.get()].filter(([other]) => !isSameKeyword(other, keyword))));
  const others = Object.entries(appSettings().labels).filter(([other]) => other !== keyword);
  return changeAppSettings({ labels: Object.fromEntries(others) });
}

/** What to type to find its mail. */
export function searchFor({ keyword, name }: Label): string {
  // A phrase ends at any quote.
  const canBeTyped = !/["“”„«»＂]/.test(name);
  // It takes the name for a keyword too, which a label that was renamed may still have.
  const findsOther = allLabels().some((other) => isSameKeyword(other.keyword, name) && other.name !== name);
  if (!Object.hasOwn(appSettings().labels, keyword) || !canBeTyped || findsOther) return `label:${keyword}`;
  return /^[\p{L}\p{N}]+$/u.test(name) ? `label:${name}` : `label:"${name}"`;
}
