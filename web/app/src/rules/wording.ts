// A rule in words.

import { currentLocale, formatList } from "../i18n/format";
import { textsOf } from "../i18n/language";
import { pathOf } from "../mail/folder-names";
import type { Folder } from "../mail/folders";
import { labelsOf } from "../mail/labels";
import type { AppSettings } from "../preferences/app-settings";
import type { Rule } from "./scripts";

const t = textsOf("rules");

export function conditionsOf({ conditions, matchAll }: Rule): string {
  if (!conditions.length) return t("words.everyMail");
  const each = conditions.map(({ field, negated, contains }) =>
    t(negated ? "words.lacks" : "words.contains", { field: t(`fields.${field}`), text: contains }),
  );
  return new Intl.ListFormat(currentLocale(), { type: matchAll ? "conjunction" : "disjunction" }).format(each);
}

/** No `folders` means that they are not known. */
export function nameOfFolder(path: string[], folders?: Folder[]): string {
  const folder = folders?.find((one) => JSON.stringify(one.path) === JSON.stringify(path));
  if (folder) return pathOf(folder);
  return folders?.length ? t("words.missingFolder", { folder: path.join(" / ") }) : path.join(" / ");
}

export function actionsOf(rule: Rule, named: AppSettings["labels"], folders?: Folder[]): string {
  const { moveTo, seen, flagged, addKeywords, forwardTo, stop } = rule;
  const labels = addKeywords.map((keyword) => labelsOf([keyword], named)[0]?.name ?? keyword);
  const all = [
    moveTo && t("words.move", { folder: nameOfFolder(moveTo, folders) }),
    seen && t("form.seen"),
    flagged && t("form.flagged"),
    labels.length > 0 && t("words.label", { labels: formatList(labels) }),
    forwardTo.length > 0 && t("words.forward", { addresses: formatList(forwardTo) }),
    stop && t("words.stop"),
  ];
  return all.filter(Boolean).join(" · ") || t("words.nothing");
}
