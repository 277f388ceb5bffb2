// The folders and labels that a search can name.

import { useTranslation } from "react-i18next";
import { pathOf } from "../mail/folder-names";
import { useFolders } from "../mail/folders";
import { useCurrentPreferences } from "../preferences/store";

export interface Choice {
  /** What follows the operator. */
  value: string;
  title: string;
}

/** Folders of several accounts that have one name or role are one choice. */
export function useFolderChoices(): Choice[] {
  const { t } = useTranslation("search");
  const choices = new Map([["anywhere", { value: "anywhere", title: t("anywhere") }]]);
  for (const folder of useFolders().all) {
    const value = folder.role?.toLowerCase() ?? folder.path.join("/");
    const key = value.toLowerCase();
    if (folder.holdsMessages && !choices.has(key)) choices.set(key, { value, title: pathOf(folder) });
  }
  return [...choices.values()];
}

export function useLabelChoices(): Choice[] {
  const { labels } = (useCurrentPreferences()?.appSettings ?? {}) as { labels?: object | null };
  return Object.entries(labels ?? {}).map(([keyword, label]: [string, { name?: unknown } | null]) => {
    const title = typeof label?.name === "string" && label.name.trim() ? label.name : keyword;
    // A phrase cannot hold a quote.
    return { value: /["“”„«»＂]/.test(title) ? keyword : title, title };
  });
}
