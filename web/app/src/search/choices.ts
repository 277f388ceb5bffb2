// The folders and labels that a search can name.

import { useTranslation } from "react-i18next";
import { pathOf } from "../mail/folder-names";
import { isMergedIn, useFolders } from "../mail/folders";
import { searchFor, useLabels } from "../mail/labels";
import { useSharedOfPlace } from "../shared-mailboxes/use-shared-place";
import { termAt } from "./terms";

export interface Choice {
  /** What follows the operator. */
  value: string;
  title: string;
}

/** Folders of several accounts that have one name or role are one choice. */
export function useFolderChoices(): Choice[] {
  const { t } = useTranslation("search");
  const choices = new Map([["anywhere", { value: "anywhere", title: t("anywhere") }]]);
  const shared = useSharedOfPlace();
  for (const folder of useFolders().all.filter(({ identity }) => isMergedIn(shared?.id, identity.id))) {
    const value = folder.role?.toLowerCase() ?? folder.path.join("/");
    const key = value.toLowerCase();
    if (folder.holdsMessages && !choices.has(key)) choices.set(key, { value, title: pathOf(folder) });
  }
  return [...choices.values()];
}

export function useLabelChoices(): Choice[] {
  return useLabels().map((label) => ({ value: termAt(searchFor(label), 0).value, title: label.name }));
}
