// Making, renaming, emptying and deleting folders. Each asks the person for what it needs.

import { accepted, mutate } from "../api/client";
import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { addressOfRules } from "../rules/paths";
import { report } from "../ui/Snackbar";
import { erase, markSeen } from "./actions";
import type { ConversationList } from "./conversation-list";
import { countFolder } from "./conversations";
import { titleOf } from "./folder-names";
import { accountFolders, reloadFolders, type Folder } from "./folders";
import { CreateFolder, DeleteFolder, RenameFolder } from "./operations";

const t = textsOf("mail");

/** Gives its name. */
export async function createFolder(identityId: string, parent?: Folder): Promise<string | undefined> {
  const name = prompt(parent ? t("folders.nameWithin", { folder: titleOf(parent) }) : t("folders.name"))?.trim();
  if (!name) return undefined;
  const variables = { identityId, name, parentId: parent?.id };
  accepted((await mutate(CreateFolder, variables).finally(reloadFolders)).mailboxCreate);
  return name;
}

/** Gives its new id. */
export async function renameFolder({ id, name, identity }: Folder): Promise<string | undefined> {
  const typed = prompt(t("folders.newName"), name)?.trim();
  if (!typed || typed === name) return undefined;
  const payload = (await mutate(RenameFolder, { id, name: typed }).finally(reloadFolders)).mailboxRename;
  if (payload.mailbox && payload.userErrors.length) {
    // It has its new name, but rules may still use the old one.
    const link = { to: addressOfRules(identity.id), label: textsOf("rules")("open") };
    report({ text: explain(payload), failed: true, link });
  }
  return (payload.mailbox ?? accepted(payload).mailbox)?.id;
}

/** `list` is the folder's, with any filter. */
export function markFolderRead(folder: Folder, list: ConversationList): void {
  const ids = async (): Promise<string[]> => [(await countFolder(folder.id, { seen: false })).allId];
  const messages = list.get().rows.flatMap((row) => row.messages);
  markSeen([{ messages, whole: { ids, except: [], folders: [folder] } }], true);
}

/** Erases what the question counts, and nothing that comes while it is asked. Gives the ids that left the screen. */
export async function emptyFolder(folder: Folder, list: ConversationList): Promise<string[]> {
  const { allId, totalCount: count } = await countFolder(folder.id);
  if (!count) report({ text: t("list.empty") });
  if (!count || !confirm(t("folders.emptyQuestion", { folder: titleOf(folder), count }))) return [];
  const messages = list.get().rows.flatMap((row) => row.messages);
  const whole = { ids: () => Promise.resolve([allId]), except: [], folders: [folder], onAction: () => list.pause() };
  return erase([{ messages, whole }]);
}

/** With the folders within it, if none holds mail. The gateway checks that again for each. Gives whether it is gone. */
export async function deleteFolder(folder: Folder): Promise<boolean> {
  const all = [folder];
  for (const other of accountFolders(folder.identity.id)?.folders ?? []) {
    if (all.some(({ id }) => id === other.parentId)) all.push(other);
  }
  const full = all.find(({ totalCount }) => totalCount > 0);
  if (full) throw new Error(t("folders.holdsMail", { folder: titleOf(full) }));
  const count = all.length - 1;
  if (count && !confirm(t("folders.deleteWithin", { folder: titleOf(folder), count }))) return false;

  try {
    for (const { id } of all.reverse()) {
      const { userErrors } = (await mutate(DeleteFolder, { id })).mailboxDelete;
      // A folder that only holds folders may go with the last of them.
      accepted({ userErrors: userErrors.filter(({ code }) => code !== "NOT_FOUND") });
    }
  } finally {
    reloadFolders();
  }
  return true;
}
